package fitter

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lagcast/lagcast/sim"
)

// unevenness returns √n times the Kolmogorov–Smirnov distance of a sample from
// the uniform distribution. A uniform sample passes evenLimit once in 4,000.
func unevenness(sample []float64) float64 {
	sorted, n, distance := slices.Sorted(slices.Values(sample)), float64(len(sample)), 0.0
	for i, u := range sorted {
		distance = max(distance, u-float64(i)/n, float64(i+1)/n-u)
	}
	return distance * math.Sqrt(n)
}

const evenLimit = 2.12

func shareBelow(values []float64, x float64) float64 {
	return float64(floats.Count(func(v float64) bool { return v < x }, values)) / float64(len(values))
}

// seasons returns about 45 uneven epochs, in one season or three.
func seasons(count int) []float64 {
	rng := rand.New(rand.NewPCG(7, 7))
	var times []float64
	for i := range 45 {
		times = append(times, 3*float64(i)+2*rng.Float64()+float64(i*count/45)*50)
	}
	return times
}

// ranks draws parameters from the prior, fits a mock of each, and returns the
// rank of the truth for each parameter. The mocks' lags are shifted by bias.
func ranks(t *testing.T, method Method, times []float64, count int, twoStep bool, bias float64) map[string][]float64 {
	sigma, tauD := LogNormal{0.2, 0.3}, LogNormal{40, 0.4}
	o := FitOptions{
		Lags: &Range{0, 40}, LagStep: 1, Width: &Range{0, 8}, Samples: 100, NoPrediction: true,
		Constraints: []Constraint{{"amplitude", Range{0, 0.8}}},
	}
	if !twoStep {
		o.SigmaPrior, o.TauDPrior = &sigma, &tauD
	}
	if method == TwoBand {
		o.Constraints = append(o.Constraints, Constraint{"alpha", Range{0.5, 1.5}})
	}
	found := map[string][]float64{}
	for k := range count {
		rng := sim.Key{Seed: 2, Realization: k}.Stream("prior")
		s := sim.Source{
			Sigma: sigma.Median * math.Exp(sigma.Scatter*rng.NormFloat64()), TauD: tauD.Median * math.Exp(tauD.Scatter*rng.NormFloat64()),
			Lag: 40*rng.Float64() + bias, Width: 8 * rng.Float64(), Alpha: 1, Host: 1,
		}
		amplitude := 0.8 * rng.Float64()
		if method == TwoBand {
			s.Alpha = 0.5 + rng.Float64()
		}
		s.LineStrength, o.Seed = amplitude/s.Alpha, uint64(k)
		d := mockData(t, method, s, times, 0.01, k)
		r, err := Fit(t.Context(), d, o)
		check(t, err)
		actual := truth(s)
		actual.Lines[0].Lag -= bias
		for _, q := range newSpace(d).all {
			found[q.name] = append(found[q.name], shareBelow(r.Chain.values(q.name), *q.in(&actual)))
		}
	}
	return found
}

func TestPosteriorIsCalibrated(t *testing.T) {
	count := mocks(t, 40, 400)
	for _, method := range lineMethods {
		for _, n := range []int{1, 3} {
			for name, sample := range ranks(t, method, seasons(n), count, false, 0) {
				u := unevenness(sample)
				t.Logf("%s, %d seasons, %s: %.2f", method, n, name, u)
				if !(u < evenLimit) {
					t.Errorf("%s, %d seasons: the ranks of %s are not uniform", method, n, name)
				}
			}
		}
	}
	if u := unevenness(ranks(t, TwoBand, seasons(1), 40, false, 1.5)["lag"]); !(u > evenLimit) {
		t.Errorf("lags that are 1.5 d off pass as calibrated, at %.2f", u)
	}
}

// The two-step prior uses the continuum twice, which narrows σ and τd. It must
// leave the lag calibrated.
func TestTwoStepLagIsCalibrated(t *testing.T) {
	count := mocks(t, 30, 400)
	for _, method := range lineMethods {
		u := unevenness(ranks(t, method, seasons(3), count, true, 0)["lag"])
		if t.Logf("%s: %.2f", method, u); !(u < evenLimit) {
			t.Errorf("%s: the ranks of the lag are not uniform", method)
		}
	}
}

// bruteForce integrates the posterior on a grid, and returns the share of it below a lag.
func bruteForce(t *testing.T, d Data, o FitOptions, split float64) float64 {
	s, _, err := newFitSpace(d, o)
	check(t, err)
	f := newSurface(s, newLikelihood(d))
	// The midpoints of n cells. σ and τd take four standard deviations of their priors.
	cells := func(from, to float64, n int) []float64 {
		half := (to - from) / float64(2*n)
		return floats.Span(make([]float64, n), from+half, to-half)
	}
	logCells := func(p *LogNormal, n int) []float64 {
		return cells(math.Log(p.Median)-4*p.Scatter, math.Log(p.Median)+4*p.Scatter, n)
	}
	var xs []float64
	for _, sigma := range logCells(o.SigmaPrior, 12) {
		for _, tauD := range logCells(o.TauDPrior, 10) {
			for _, amplitude := range cells(f.axes[2].Low, f.axes[2].High, 2*lanes) {
				xs = append(xs, sigma, tauD, amplitude)
			}
		}
	}
	var below, all []float64
	values := make([]float64, len(xs)/3)
	for _, lag := range cells(o.Lags.From, o.Lags.To, 120) {
		for _, width := range cells(o.Width.From, o.Width.To, 5) {
			check(t, f.place([]Line{{Lag: lag, Width: width}}))
			for i := 0; i < len(values); i += lanes {
				f.evaluate(xs[3*i:], values[i:i+lanes])
			}
			if all = append(all, floats.LogSumExp(values)); lag < split {
				below = append(below, floats.LogSumExp(values))
			}
		}
	}
	return math.Exp(floats.LogSumExp(below) - floats.LogSumExp(all))
}

func TestPeakWeightsMatchBruteForce(t *testing.T) {
	seeds := mocks(t, 4, 20)
	// Continuum and line are each made symmetric in time, so that every echo
	// has a twin at the mirrored lag. One moved point breaks the tie.
	source := sim.Source{Sigma: 0.2, TauD: 10, Lag: 10, Width: 2, LineStrength: 0.3, Alpha: 1, Host: 1}
	d := mockData(t, Spectroscopic, source, regular(3, 120), 0.01, 0)
	for _, c := range d.Curves {
		copy(c.Flux[20:], c.Flux[:20])
		slices.Reverse(c.Flux[20:])
	}
	d.Curves[1].Flux[7] += d.Curves[1].Err[7]
	o := FitOptions{
		Lags: &Range{-20, 20}, Width: &Range{0, 5}, NoPrediction: true, Constraints: []Constraint{{"amplitude", Range{0, 0.6}}},
		SigmaPrior: &LogNormal{0.2, 0.15}, TauDPrior: &LogNormal{10, 0.2},
	}
	want := bruteForce(t, d, o, 0)
	if want < 0.15 || want > 0.85 {
		t.Fatalf("the first peak weighs %.3f, so the case does not have two", want)
	}
	var weights []float64
	for seed := range seeds {
		o.Seed = uint64(seed)
		r, err := Fit(t.Context(), d, o)
		check(t, err)
		weight := 0.0
		for _, p := range r.Summary.Lines[0].Peaks {
			if p.Lag < 0 {
				weight += p.Weight
			}
		}
		near(t, fmt.Sprint("the first peak, seed ", seed), weight, want, 0.035) // 3.5 standard errors
		weights = append(weights, weight)
	}
	t.Logf("brute force %.3f, seeds %.3f", want, weights)
	near(t, "spread between seeds", floats.Max(weights)-floats.Min(weights), 0, 0.05)
}

func TestNullProbabilitiesAreUniform(t *testing.T) {
	count := mocks(t, 25, 300)
	o := FitOptions{Lags: &Range{0, 40}, Width: &Range{2, 2}, Null: 39}
	chance := func(d Data, k int) float64 {
		s, _, err := newFitSpace(d, o)
		check(t, err)
		n, err := nullTest(t.Context(), s, regular(2, 41), o, sim.Key{Seed: 3, Object: k})
		check(t, err)
		return n.Probability
	}
	for _, method := range lineMethods {
		for _, unrelated := range []float64{0, 0.3} {
			var sample []float64
			for k := range count {
				// The line is another object's, or none.
				d := mockData(t, method, paperSource(0), seasons(1), 0.01, k)
				other := mockData(t, Continuum, paperSource(0), seasons(1), 1e-9, k+count)
				floats.AddScaled(d.Curves[len(d.Curves)-1].Flux, unrelated, other.Curves[0].Flux)
				// A probability is one of 40 values, so spread each over its step.
				sample = append(sample, chance(d, k)-sim.Key{Realization: k}.Stream("step").Float64()/40)
			}
			u := unevenness(sample)
			if t.Logf("%s, unrelated line %g: %.2f; under 0.05: %.3f", method, unrelated, u, shareBelow(sample, 0.05)); !(u < evenLimit) {
				t.Errorf("%s, unrelated line %g: the probabilities are not uniform", method, unrelated)
			}
		}
	}
	for _, method := range lineMethods[:2] {
		near(t, "with an echo", chance(mockData(t, method, paperSource(0.5), seasons(1), 0.01, 0), 0), 1./40, 0)
	}
}

// An echo from beyond the baseline is an unrelated walk, so the two filters must agree.
func TestUnrelatedFilterEqualsAFarEcho(t *testing.T) {
	for _, method := range lineMethods {
		d := mockData(t, method, paperSource(0.3), seasons(3), 0.01, 0)
		d.Trend = method != Spectroscopic
		p := Params{Sigma: 0.3, TauD: 20, Lines: []Line{{Lag: 1e4, Amplitude: 0.4, Alpha: 0.9}}}
		want, err := DenseLogLike(d, p)
		check(t, err)
		near(t, string(method), unrelatedLogLike(d, p), want, 1e-8)
	}
}
