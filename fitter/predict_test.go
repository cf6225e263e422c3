package fitter

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/lagcast/lagcast/sim/drw"
)

// densePrediction applies the matrix formulae of Zu et al. 2016, section 2, to
// a response at one time. With curve ≥ 0 it adds that curve's mean and trend.
func densePrediction(d Data, p Params, m *dense, r drw.Response, at float64, curve int) (mean, sd float64) {
	process := drw.Process{Sigma: p.Sigma, TauD: p.TauD}
	var cross []float64
	for k, c := range d.Curves {
		for _, t := range c.Time {
			cross = append(cross, process.Cov(r, at, d.response(k, p), t))
		}
	}
	s := mat.NewVecDense(len(cross), cross)
	var weights, weighted, terms, rest, spread mat.VecDense
	_ = m.cov.SolveVecTo(&weights, s)
	_ = m.cov.SolveVecTo(&weighted, m.y)
	rest.MulVec(m.design.T(), &weighted)
	_ = m.terms.SolveVecTo(&terms, &rest)
	rest.MulVec(m.design.T(), &weights)
	rest.ScaleVec(-1, &rest)
	if curve >= 0 {
		column := curve * rest.Len() / len(d.Curves)
		mean = stat.Mean(d.Curves[curve].Flux, nil)
		rest.SetVec(column, rest.AtVec(column)+1)
		if d.Trend {
			rest.SetVec(column+1, rest.AtVec(column+1)+at-stat.Mean(d.Curves[curve].Time, nil))
		}
	}
	_ = m.terms.SolveVecTo(&spread, &rest)
	return mean + mat.Dot(&weights, m.y) + mat.Dot(&rest, &terms),
		math.Sqrt(process.Cov(r, at, r, at) - mat.Dot(&weights, s) + mat.Dot(&rest, &spread))
}

func TestPredictionEqualsDense(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d, p := randomProblem(t)
		m, err := newDense(d, p)
		check(t, err)
		start := d.Curves[0].Time[0]
		times := evenGrid(Range{start - 10, start + 80}, rapid.SampledFrom([]float64{0.5, 9}).Draw(t, "step"))
		predictions, err := Predict(d, p, times)
		check(t, err)
		for k, got := range predictions {
			r := d.response(k, p)
			compare := func(what string, b Band, r drw.Response, curve int) {
				for i := 0; i < len(times); i += 1 + len(times)/4 {
					mean, sd := densePrediction(d, p, m, r, times[i], curve)
					near(t, what+" mean", b.Mean[i], mean, 1e-7)
					near(t, what+" deviation", b.SD[i], sd, 1e-7)
				}
			}
			compare("total", got.Total, r, k)
			if line := d.lineOf(k); line >= 0 && d.LineMethod(line) != Spectroscopic {
				compare("continuum", *got.Continuum, r[:1], -1)
				compare("line", *got.Line, r[1:], -1)
			}
			mean, _ := densePrediction(d, p, m, r, d.Curves[k].Time[2], k)
			near(t, "residual", got.Residual[2], d.Curves[k].Flux[2]-mean, 1e-7)
		}
	})
}
