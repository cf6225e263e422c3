package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/lagcast/lagcast/fitter"
	"github.com/lagcast/lagcast/report/internal/chart"
	"github.com/lagcast/lagcast/report/internal/page"
	"github.com/lagcast/lagcast/report/internal/table"
	"github.com/lagcast/lagcast/report/internal/text"
)

// WriteFit writes a fit's report.html, figures/, prediction.csv, residuals.csv
// and scan.csv in dir, in about a second. Overlays are drawn on its lag posteriors.
// The fit itself is stored by [fitter.Result.Save].
func WriteFit(dir string, result *fitter.Result, overlays ...Overlay) error {
	f := fit{result}
	p := &page.Page{
		Kind:     "lagcast · " + string(f.Summary.Method) + " fit",
		Title:    text.List(f.curveNames(), 3),
		Answer:   f.answer(),
		Warnings: each(f.Summary.Warnings, sentence),
		Footer:   fmt.Sprintf("Made by lagcast with seed %d on the %s kernel. The model is that of Zu et al. 2016, ApJ 819, 122.", f.Seed, f.Kernel),
	}
	p.Add(
		page.Section{Heading: "Estimates", Tables: []*table.Table{f.estimates()}},
		page.Section{Heading: "The lag", Figures: f.lagFigures(overlays), Tables: []*table.Table{f.peaks()}},
		page.Section{Heading: "Data and model", Text: []string{"The numbers behind these figures are in prediction.csv and residuals.csv."}, Figures: []*chart.Figure{f.predictionFigure(), f.residualFigure()}, Tables: []*table.Table{f.curves()}},
		page.Section{Heading: "Posterior", Text: []string{f.sampler()}, Figures: []*chart.Figure{f.posteriorFigure(overlays), f.cornerFigure()}},
		page.Section{Heading: "Assumptions", Points: f.assumptions(), Tables: []*table.Table{f.priors()}},
	)
	return save(dir, p, f.predictionCSV(), f.residualsCSV(), f.scanCSV())
}

// PrintFit prints a fit's answer in words, its estimates, the peaks of each lag and its priors.
func PrintFit(w io.Writer, result *fitter.Result) error {
	f := fit{result}
	var s screen
	s.say(f.answer()...)
	s.show(f.estimates(), f.peaks(), f.priors())
	s.say(f.sampler())
	return s.print(w)
}

type fit struct{ *fitter.Result }

func (f fit) curveName(i int) string {
	role := "continuum"
	switch n := len(f.Data.Curves); {
	case f.Data.Method == fitter.OneBand || i > 0 && f.Data.LineMethod(i-1) == fitter.TwoBand:
		role = "line band"
		if n > 2 {
			role += " " + strconv.Itoa(i)
		}
	case i > 0 && n > 2:
		role = "line " + strconv.Itoa(i)
	case i > 0:
		role = "line"
	}
	return curveName(f.Names, i, role)
}

func (f fit) curveNames() []string {
	names := make([]string, len(f.Data.Curves))
	for i := range names {
		names[i] = f.curveName(i)
	}
	return names
}

// held reports whether a parameter was held at one value.
func (f fit) held(name string) bool {
	return slices.ContainsFunc(f.Chain.Columns, func(c fitter.Column) bool { return c.Name == name && c.Fixed })
}

func (f fit) answer() []string {
	s := f.Summary
	if len(s.Lines) == 0 {
		return []string{fmt.Sprintf("The continuum has a damping time of %s in the observed frame, and varies with σ = %s.",
			interval(s.Continuum.TauD, "days"), interval(s.Continuum.Sigma, "flux units"))}
	}
	var out []string
	for i, l := range s.Lines {
		subject, verb := "The lag", "is"
		if len(s.Lines) > 1 {
			subject += " of " + f.curveName(i+1)
		}
		if f.held(numbered("lag", i, len(s.Lines))) {
			verb = "was held at"
		}
		out = append(out, fmt.Sprintf("%s %s %s in the observed frame.", subject, verb, interval(l.Lag, "days")))
		out = append(out, restFrame(s.Redshift, l.RestLag, l.Mass)...)
		if len(l.Peaks) > 1 {
			peaks := each(l.Peaks, func(p fitter.Peak) string {
				return fmt.Sprintf("%s days (%s)", text.Number(p.Lag), text.Percent(p.Weight))
			})
			out = append(out, fmt.Sprintf("Its posterior has %d separate peaks, which one median cannot describe: %s.", len(peaks), text.List(peaks, 5)))
		}
		if n := l.Null; n != nil {
			verdict := "The echo is not established."
			if n.Probability <= 0.05 {
				verdict = "Noise alone is an unlikely cause."
			}
			chance := "is"
			if n.AsGood == 0 {
				chance = "is at most about"
			}
			out = append(out, fmt.Sprintf("Of %s with no echo, %s fitted as well as the data, so the chance of so good a fit without one %s %s. %s",
				text.Count(n.Mocks, "mock"), text.Int(n.AsGood), chance, text.Round(n.Probability, 2), verdict))
		}
	}
	if !s.Sampler.Converged {
		out = append(out, "The sampler did not converge, so these numbers may change with the seed.")
	}
	return out
}

func (f fit) estimates() *table.Table {
	s := f.Summary
	t := newEstimates("Median, 16% and 84% are quantiles of the posterior. Best is the value at the most probable parameters.")
	add := func(name string, e *fitter.Estimate, unit string) {
		if f.held(name) {
			unit = "held; " + unit
		}
		t.add(name, e, unit)
	}
	for i, l := range s.Lines {
		name := func(kind string) string { return numbered(kind, i, len(s.Lines)) }
		add(name("lag"), &l.Lag, observedDays)
		add(name("rest_lag"), l.RestLag, restDays)
		add(name("mass"), l.Mass, "solar masses")
		add(name("width"), &l.Width, observedDays)
		add(name("amplitude"), &l.Amplitude, "A: line flux per continuum flux")
		add(name("alpha"), l.Alpha, "α: band's continuum per continuum flux")
		add(name("line_strength"), l.Strength, "A/α")
	}
	add("sigma", &s.Continuum.Sigma, "flux, as in the first curve")
	add("tau_d", &s.Continuum.TauD, observedDays)
	for i, e := range s.ErrorScale {
		add(numbered("error_scale", i, len(s.ErrorScale)), &e, "times the given errors")
	}
	return t.Table
}

func (f fit) peaks() *table.Table {
	t := &table.Table{
		Caption: "Separate peaks of the posterior, in observed-frame days, with the share that each holds.",
		Columns: append(table.Words("peak of"), table.Numbers("days", "16%", "84%", "weight")...),
	}
	for i, l := range f.Summary.Lines {
		for _, p := range l.Peaks {
			write := digits(fitter.Estimate{Median: p.Lag, P16: p.P16, P84: p.P84})
			t.Add(numbered("lag", i, len(f.Summary.Lines)), write(p.Lag), write(p.P16), write(p.P84), text.Percent(p.Weight))
		}
	}
	return t
}

func (f fit) priors() *table.Table {
	t := &table.Table{Caption: "The priors. Times in them are in the observed frame.", Columns: table.Words("parameter", "prior")}
	for _, p := range f.Summary.Priors {
		t.Add(p.Parameter, p.Description)
	}
	return t
}

func (f fit) curves() *table.Table {
	t := &table.Table{Columns: append(table.Words("curve"), table.Numbers("points", "first day", "last day")...)}
	for i, c := range f.Data.Curves {
		if c.Len() > 0 {
			t.Add(f.curveName(i), text.Int(c.Len()), text.Fixed(c.Time[0], 2), text.Fixed(c.Time[c.Len()-1], 2))
		}
	}
	return t
}

func (f fit) sampler() string {
	d, state := f.Summary.Sampler, "converged"
	if !d.Converged {
		state = "did not converge"
	}
	lag := ""
	if d.LagESS > 0 {
		lag = fmt.Sprintf(" (%s of the lag)", text.Int(int(d.LagESS)))
	}
	return fmt.Sprintf("The sampler %s: %s in %s, at least %s effective%s, worst R-hat %s. The best ln L is %s.",
		state, text.Count(d.Samples, "sample"), text.Count(d.Chains, "chain"), text.Int(int(d.ESS)), lag, text.Fixed(d.RHat, 3), text.Fixed(f.Summary.LogLike, 2))
}

func (f fit) assumptions() []string {
	points := []string{"The continuum is a damped random walk.", "Each curve has its own unknown mean.", "The errors are Gaussian, independent and as large as given."}
	if len(f.Summary.Lines) > 0 {
		points[0] = "The continuum is a damped random walk, and a line is its echo through a top-hat window."
	}
	if f.Data.Trend {
		points[1] = "Each curve has its own unknown mean and linear trend."
	}
	if len(f.Summary.ErrorScale) > 0 {
		points[2] = "The errors are Gaussian and independent, and each curve's are scaled by a fitted factor."
	}
	if f.Data.Method == fitter.OneBand {
		points = append(points, "One band cannot tell the sign of a lag, so the line is taken to follow the continuum and to be the fainter.")
	}
	return points
}

// predictions returns those that have a curve.
func (f fit) predictions() []fitter.Prediction {
	return f.Predictions[:min(len(f.Predictions), len(f.Data.Curves))]
}

// pulls returns a curve's residuals in units of its errors, as the fit scaled them.
func (f fit) pulls(curve int) []float64 {
	pulls, scale := slices.Clone(f.Predictions[curve].Residual), 1.0
	if curve < len(f.Best.ErrorScale) {
		scale = f.Best.ErrorScale[curve]
	}
	for i := range pulls {
		pulls[i] /= scale * at(f.Data.Curves[curve].Err, i)
	}
	return pulls
}

var nan = math.NaN()
