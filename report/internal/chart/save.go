package chart

import (
	"bytes"
	"image/color"
	"io"

	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Format is a kind of file, named by its extension.
type Format string

// The formats.
const (
	PNG Format = "png"
	SVG Format = "svg"
	PDF Format = "pdf"
)

// Formats lists every format, the slowest to draw first.
var Formats = []Format{PNG, SVG, PDF}

// Drawing is a figure that has been laid out. Many goroutines may encode it at once.
type Drawing struct {
	Width, Height float64 // points
	layout        *layout
}

// Draw lays the figure out. The figure must not change afterwards.
func (f *Figure) Draw() Drawing {
	l := f.layout()
	return Drawing{l.size.X.Points(), l.size.Y.Points(), l}
}

// pdfCanvas mends vgpdf's translucent colours, which come out dark because it
// takes premultiplied channels for plain ones.
type pdfCanvas struct{ *vgpdf.Canvas }

func (c pdfCanvas) SetColor(clr color.Color) {
	c.Canvas.SetColor(color.RGBA(color.NRGBAModel.Convert(clr).(color.NRGBA)))
}

// Encode writes the drawing in one format.
func (d Drawing) Encode(w io.Writer, format Format) error {
	size := d.layout.size
	switch format {
	case PNG:
		c := vgimg.NewWith(vgimg.UseWH(size.X, size.Y), vgimg.UseDPI(dotsPerIn))
		d.layout.on(c, false)
		_, err := vgimg.PngCanvas{Canvas: c}.WriteTo(w)
		return err
	case PDF:
		c := pdfCanvas{vgpdf.New(size.X, size.Y)}
		d.layout.on(c, false)
		_, err := c.WriteTo(w)
		return err
	}
	c := vgsvg.New(size.X, size.Y)
	d.layout.on(c, true)
	var svg bytes.Buffer
	if _, err := c.WriteTo(&svg); err != nil {
		return err
	}
	// Arial and Helvetica have Liberation Sans's widths. Spaces count, because text is placed in pieces.
	out := bytes.ReplaceAll(svg.Bytes(), []byte(`style="font-family:Liberation Sans;`), []byte(`style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`))
	_, err := w.Write(bytes.Replace(out, []byte("<svg "), []byte(`<svg xml:space="preserve" stroke-linejoin="round" `), 1))
	return err
}
