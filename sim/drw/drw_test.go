package drw

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

// mean averages f over a window by quadrature, cutting it at the kinks of f.
func mean(f func(float64) float64, centre, width float64, kinks ...float64) float64 {
	if width == 0 {
		return f(centre)
	}
	from, to, sum := centre-width/2, centre+width/2, 0.0
	for _, k := range append(kinks, to) {
		if k = min(k, to); k > from {
			sum += quad.Fixed(f, from, k, 30, nil, 0)
			from = k
		}
	}
	return sum / width
}

func TestCovMatchesQuadrature(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	widths := []float64{0, 1e-3, 0.5, 2, 30}
	for range 500 {
		p := Process{Sigma: 0.3, TauD: math.Pow(10, 0.5+6*rng.Float64())}
		u, v := widths[rng.IntN(5)], widths[rng.IntN(5)]
		d := (2*rng.Float64() - 1) * (u + v + 1e-3)
		want := mean(func(s float64) float64 {
			return mean(func(r float64) float64 { return math.Exp(-math.Abs(s-r) / p.TauD) }, 0, v, s)
		}, d, u, -v/2, v/2) * 0.09 * 6
		got := p.Cov(Response{{2, 7, u}}, d+7, Response{{3, -1, v}}, -1)
		if !(math.Abs(got-want) <= 1e-11) {
			t.Fatalf("%+v, widths %g and %g, %g apart: got %.15g, want %.15g", p, u, v, d, got, want)
		}
	}
}

func TestVanishingWidthIsADeltaFunction(t *testing.T) {
	p := Process{Sigma: 1, TauD: 1e5}
	for _, w := range []float64{1e-9, 1e-30, 1e-200} {
		for _, d := range []float64{0, w / 3, 5} {
			r := Response{{Weight: 1, Width: w}}
			if got, want := p.Cov(r, d, r, 0), math.Exp(-d/p.TauD); !(math.Abs(got-want) <= 1e-13) {
				t.Errorf("width %g, %g apart: got %v, want %v", w, d, got, want)
			}
		}
	}
}

func TestStepReproducesCov(t *testing.T) {
	p := Process{Sigma: 0.5, TauD: 10}
	point := Response{{Weight: 1}}
	for _, gap := range []float64{1e-4, 0.009, 0.011, 1, 4, 500} {
		s := p.Step(gap)
		integral := Response{{Weight: gap, Lag: gap / 2, Width: gap}}
		for i, c := range [][2]float64{
			{0.25*s.Decay*s.Decay + s.VarPoint, 0.25},
			{0.25*s.Decay*s.Carry + s.Cov, p.Cov(point, 0, integral, 0)},
			{0.25*s.Carry*s.Carry + s.VarIntegral, p.Cov(integral, 0, integral, 0)},
		} {
			if !(math.Abs(c[0]/c[1]-1) <= 1e-13) {
				t.Errorf("gap %g, moment %d: got %v, want %v", gap, i, c[0], c[1])
			}
		}
	}
}
