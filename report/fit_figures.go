package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/lagcast/lagcast/fitter"
	"github.com/lagcast/lagcast/report/internal/chart"
	"github.com/lagcast/lagcast/report/internal/text"
	"github.com/lagcast/lagcast/sim/lightcurve"
)

// parameter is a free column of a chain, ready to draw.
type parameter struct {
	kind, label string
	values      []float64
}

// parameterLabels has the kinds of parameter in the order of Zu et al. 2016, figure 2.
var parameterLabels = [][2]string{
	{"sigma", "σ# (flux)"}, {"tau_d", "τd# (days)"}, {"lag", "Lag# (days)"}, {"width", "Width# (days)"},
	{"amplitude", "Amplitude A#"}, {"alpha", "Continuum ratio α#"}, {"error_scale", "Error scale#"},
}

func (f fit) parameters() (free []parameter) {
	for _, c := range f.Chain.Columns {
		kind := strings.TrimRight(c.Name, "_0123456789")
		p := parameter{kind, c.Name, c.Values}
		if i := slices.IndexFunc(parameterLabels, func(l [2]string) bool { return l[0] == kind }); i >= 0 {
			p.label = strings.Replace(parameterLabels[i][1], "#", strings.Replace(c.Name[len(kind):], "_", " ", 1), 1)
		}
		if !c.Fixed && len(c.Values) > 0 {
			free = append(free, p)
		}
	}
	return free
}

func (p parameter) bins(count int, overlays []Overlay) bins {
	samples := append(each(overlays, func(o Overlay) []float64 { return o.Lags }), p.values)
	b := binsFor(count, false, samples...)
	if (p.kind == "sigma" || p.kind == "tau_d") && b.from > 0 && b.to > 5*b.from {
		return binsFor(count, true, samples...)
	}
	return b
}

// ownLabel names the fit's own posterior in a key that has others.
func (f fit) ownLabel(overlays []Overlay) string {
	if len(overlays) == 0 {
		return ""
	}
	return "this fit (" + string(f.Summary.Method) + ")"
}

func (f fit) posteriorFigure(overlays []Overlay) *chart.Figure {
	var panels []*chart.Panel
	for _, p := range f.parameters() {
		var others []Overlay
		if p.kind == "lag" {
			others = overlays
		}
		b := p.bins(40+20*min(len(others), 1), others)
		panel := &chart.Panel{X: b.axis(p.label), Y: chart.Axis{Zero: true, Bare: true}}
		if len(panels)%3 == 0 {
			panel.Y.Label = "Posterior density"
		}
		b.histogram(panel, p.values, filled(f.ownLabel(others)))
		b.overlay(panel, others)
		panels = append(panels, panel)
	}
	figure := &chart.Figure{Name: "posteriors", Caption: "The posterior of each free parameter. Times are in the observed frame."}
	figure.Arrange(3, panels...)
	figure.Width += 12 // these panels have no numbers beside them
	return figure
}

// maxCorner is the most parameters whose pairs can be read on a page.
const maxCorner = 8

func (f fit) cornerFigure() *chart.Figure {
	free := f.parameters()
	if len(free) < 2 {
		return nil
	}
	figure := &chart.Figure{
		Name: "corner", LinkX: true,
		Caption: "The posterior of each pair of parameters, slightly smoothed. A tilted or curved region means that the two trade off. Times are in the observed frame.",
	}
	if len(free) > maxCorner {
		rank := func(p parameter) int { return -slices.Index([]string{"amplitude", "tau_d", "sigma", "lag"}, p.kind) }
		slices.SortStableFunc(free, func(a, b parameter) int { return cmp.Compare(rank(a), rank(b)) })
		figure.Caption += fmt.Sprintf(" Only %d of the %d parameters are shown.", maxCorner, len(free))
		free = free[:maxCorner]
	}
	figure.Width = min(max(440/vg.Length(len(free)), 72), 140)
	figure.Height = figure.Width
	binning := each(free, func(p parameter) bins { return p.bins(36, nil) })
	for i, y := range free {
		var row []*chart.Panel
		for j, x := range free[:i] {
			p := &chart.Panel{X: binning[j].axis(x.label), Y: binning[i].axis(y.label)}
			p.Y.Quiet = j > 0
			surface := enclosed(binning[j], binning[i], x.values, y.values)
			p.Region(surface, 0.95, chart.Style{Label: "95% of the posterior", Fill: chart.Shade(0.35)})
			p.Region(surface, 0.68, chart.Style{Label: "68%", Fill: chart.Shade(0.8)})
			row = append(row, p)
		}
		own := &chart.Panel{X: binning[i].axis(y.label), Y: chart.Axis{Zero: true, Bare: true}}
		binning[i].histogram(own, y.values, filled(""))
		figure.Rows = append(figure.Rows, append(row, own))
	}
	return figure
}

// lagFigures draws each line's posterior over its scan.
func (f fit) lagFigures(overlays []Overlay) (figures []*chart.Figure) {
	for i, scan := range f.Scans[:min(len(f.Scans), len(f.Summary.Lines))] {
		if len(scan.Lags) < 2 {
			continue
		}
		b := bins{from: scan.Lags[0], to: scan.Lags[len(scan.Lags)-1], count: 160}.widened()
		posterior := &chart.Panel{X: b.axis(lagAxis), Y: chart.Axis{Label: "Posterior (per day)", Zero: true}}
		lag := f.Summary.Lines[i].Lag
		posterior.Span(lag.P16, lag.P84, chart.Style{Label: "68% range", Fill: chart.Fade(chart.Orange, 0.25)})
		b.histogram(posterior, f.Lags(i), filled(cmp.Or(f.ownLabel(overlays), "posterior")))
		b.overlay(posterior, overlays)

		below := belowPeak(scan.LogLike)
		profile := likelihoodPanel(lagAxis, depthOf(below, 40))
		profile.X = posterior.X
		profile.Line(scan.Lags, below, chart.Style{Label: "lag scan", Color: chart.Ink, Width: 1})
		figure := &chart.Figure{
			Name: numbered("lag", i, len(f.Summary.Lines)), Rows: [][]*chart.Panel{{posterior}, {profile}}, Width: 420, Height: 115, LinkX: true,
			Caption: "Above, the posterior of the lag over the whole range searched. Below, the scan: the best ln L at each lag, less the best of all.",
		}
		if len(f.Summary.Lines) > 1 {
			figure.Title = f.curveName(i + 1)
		}
		figures = append(figures, figure)
	}
	return figures
}

const timeAxis = "Time (" + observedDays + ")"

// curvePanel is for one light curve, or something measured at its epochs.
func curvePanel(label string) *chart.Panel {
	return &chart.Panel{X: chart.Axis{Label: timeAxis}, Y: chart.Axis{Label: label}}
}

func pointStyle(label string, points int) chart.Style {
	s := chart.Style{Label: label, Color: chart.Ink, Radius: 1.2}
	if points > 400 {
		s.Radius = 0.75
	}
	return s
}

func drawCurve(p *chart.Panel, c lightcurve.Curve, label string) {
	p.Points(c.Time, c.Flux, c.Err, pointStyle(label, c.Len()))
}

func drawBand(p *chart.Panel, time []float64, b fitter.Band, s chart.Style) {
	low, high := make([]float64, len(time)), make([]float64, len(time))
	for i := range time {
		low[i], high[i] = at(b.Mean, i)-at(b.SD, i), at(b.Mean, i)+at(b.SD, i)
	}
	p.Band(time, low, high, chart.Style{Fill: chart.Fade(s.Color, 0.25)})
	s.Width = 0.9
	p.Line(time, b.Mean, s)
}

func (f fit) predictionFigure() *chart.Figure {
	figure := &chart.Figure{
		Name: "prediction", Width: 440, Height: 115, LinkX: true,
		Caption: "The data, and the mean and 1σ band of the curves that the model allows at its best parameters. Fluxes are in the units of each curve.",
	}
	add := func(p *chart.Panel, title string, height vg.Length) {
		figure.Rows, figure.RowTitles = append(figure.Rows, []*chart.Panel{p}), append(figure.RowTitles, title)
		figure.Heights = append(figure.Heights, height)
	}
	split := false
	for i, c := range f.Data.Curves {
		var p fitter.Prediction
		if i < len(f.Predictions) {
			p = f.Predictions[i]
		}
		whole := curvePanel("Flux")
		if len(p.Time) > 0 {
			drawBand(whole, p.Time, p.Total, chart.Style{Label: "model ± 1σ", Color: chart.Blue})
		}
		drawCurve(whole, c, "data")
		add(whole, f.curveName(i), 0)
		if p.Continuum != nil && p.Line != nil {
			parts := curvePanel("Flux − mean")
			drawBand(parts, p.Time, *p.Continuum, chart.Style{Label: "continuum in the band", Color: chart.Green, Dash: chart.Dashed})
			drawBand(parts, p.Time, *p.Line, chart.Style{Label: "line in the band", Color: chart.Red})
			add(parts, "its two parts", 85)
			split = true
		}
	}
	if split {
		figure.Caption += " The parts of a band are drawn about zero, because the data cannot divide the mean flux between them."
	}
	return figure
}

func (f fit) residualFigure() *chart.Figure {
	figure := &chart.Figure{
		Name: "residuals", Width: 440, Height: 80, LinkX: true,
		Caption: "The data less the model, in units of each point's error. The model follows the data, so a good fit scatters by somewhat under 1. Look for outliers and for runs of one sign.",
	}
	for i := range f.predictions() {
		c, p := f.Data.Curves[i], curvePanel("Residual / error")
		p.Y.Cover(-3, 3)
		p.Horizontal(0, chart.Style{Color: chart.Blue, Width: 0.7})
		p.Horizontal(-1, chart.Guide(""))
		p.Horizontal(1, chart.Guide(""))
		p.Points(c.Time, f.pulls(i), nil, pointStyle("", c.Len()))
		figure.Rows, figure.RowTitles = append(figure.Rows, []*chart.Panel{p}), append(figure.RowTitles, text.Shorten(f.curveName(i), 60))
	}
	return figure
}
