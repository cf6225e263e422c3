package grid

import (
	"slices"

	"github.com/lagcast/lagcast/grid/internal/tomldoc"
)

// defaultBands are lagcast's estimates for a line well inside a broad band,
// from the equivalent widths of Vanden Berk et al. (2001).
func defaultBands() []map[string]any {
	return []map[string]any{
		{"name": "Hβ", "from": 0.04, "to": 0.06},
		{"name": "C IV", "from": 0.05, "to": 0.08},
		{"name": "Hα", "from": 0.10, "to": 0.25},
	}
}

// readReport reads the [report] table, once the swept keys are known.
func (s *Scenario) readReport(t *tomldoc.Table) {
	o := &s.figures
	if s.catalog != nil {
		for _, key := range schema["report"] {
			t.Forbid(key, "on a catalogue's report")
		}
		return
	}
	s.readAxes(t)
	if t.Has("zoom") {
		for _, zoom := range t.Inline("zoom") {
			if o.Zoom != nil {
				t.Fail("zoom", "must be one range, as in { from = 14, to = 18 }")
			}
			from, to := zoom.Ends(anyDays)
			o.Zoom = &Span{from, to}
		}
	}
	o.Examples = min(t.Int("examples", 0, 0, MaxExamples), s.realizations)
	o.ExampleFit = t.Bool("example_fit", false)
	if o.ExampleFit && !s.uses(Spectroscopic, TwoBand, OneBand) {
		t.Fail("example_fit", "has no effect on iccf and cz13; remove it")
	}
	if o.X != specs[kLineStrength].name {
		t.Drop("bands", "unless line_strength is on the x axis")
		return
	}
	if !t.Has("bands") {
		t.Set("bands", defaultBands())
	}
	for _, band := range t.Inline("bands") {
		band.Require("name", `"Hα"`)
		from, to := band.Ends(specs[kLineStrength].bounds)
		o.Bands = append(o.Bands, LineBand{band.Text("name", ""), Span{from, to}})
	}
}

func (s *Scenario) readAxes(t *tomldoc.Table) {
	o := &s.figures
	panels, axes := []string{"method"}, []string{}
	for _, k := range s.keys {
		if k.Swept {
			if panels = append(panels, k.Name); !k.Text {
				axes = append(axes, k.Name)
			}
		}
	}
	if t.Has("rows") {
		o.Rows = t.Text("rows", "", panels...)
	}
	if t.Has("columns") {
		if o.Columns = t.Text("columns", "", panels...); o.Columns == o.Rows {
			t.Fail("columns", "is the same as rows; name another swept key, or \"method\"")
		}
	}
	axes = slices.DeleteFunc(axes, func(name string) bool { return name == o.Rows || name == o.Columns })
	if len(axes) == 0 {
		t.Drop("x", "unless a number is swept that is not in rows or columns")
		return
	}
	longest := slices.MaxFunc(axes, func(a, b string) int { return s.sweepLength(a) - s.sweepLength(b) })
	o.X = t.Text("x", longest, axes...)
}
