package fitter

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lagcast/lagcast/fitter/internal/climb"
)

// climbTolerance is how much ln L a point of a profile may leave ungained.
const climbTolerance = 0.003

// ridge is the best nuisance parameters at each lag of a grid.
//
// Neighbouring lags have nearly the same optimum, so one sweep follows it
// cheaply. But at a wrong lag a strong line has a second optimum, where a short
// τd frees the line from the continuum. So the sweep is challenged every few
// lags by a climb from there, and an optimum that is found is followed both ways.
type ridge struct {
	values []float64
	points [][]float64

	f       *surface
	climber *climb.Climber
	moveTo  func(int) error
	err     error
}

const (
	challengeEvery = 10  // lags
	leap           = 0.3 // in axis scales: an optimum that moves this far may be another one
	rivalMargin    = 30  // a rival this far below is not followed
)

// follow traces the ridge of f over count lags, from the nuisance parameters
// start. moveTo places the surface at the lag with an index.
func follow(f *surface, count int, start []float64, moveTo func(int) error) (*ridge, error) {
	r := &ridge{values: make([]float64, count), points: make([][]float64, count), f: f, climber: f.climber(), moveTo: moveTo}
	x, last := slices.Clone(start), count-1
	for i := last; i >= 0 && r.err == nil; i-- {
		if r.values[i] = r.climb(i, x, climbTolerance); r.err == nil && !finite(r.values[i]) {
			r.err = errSingular
		}
		r.points[i] = slices.Clone(x)
	}
	for i := 0; i < last && r.err == nil; i++ {
		if r.apart(r.points[i], r.points[i+1]) {
			r.climber.Forget()
			r.challenge(i+1, slices.Clone(r.points[i]))
		}
	}
	stretches := (last + challengeEvery - 1) / challengeEvery
	for k := 0; k <= stretches && r.err == nil; k++ {
		i := k * last / max(stretches, 1)
		if x := r.rival(i); x != nil {
			r.climber.Forget()
			if r.challenge(i, x) {
				r.pursue(i, x, 1)
				r.pursue(i, x, -1)
			}
		}
	}
	return r, r.err
}

func (r *ridge) climb(i int, x []float64, tolerance float64) float64 {
	if r.err == nil {
		r.err = r.moveTo(i)
	}
	if r.err != nil {
		return math.NaN()
	}
	return r.climber.Climb(x, tolerance)
}

func (r *ridge) apart(a, b []float64) bool {
	for i, axis := range r.f.axes {
		if math.Abs(a[i]-b[i]) > leap*axis.Scale {
			return true
		}
	}
	return false
}

// rivals are the starts of a challenge: σ over the data's scatter, how far ln τd
// is from its least to its value on the ridge, and A and α in their scales.
var rivals = [lanes]struct{ sigma, tauD, amplitude, alpha float64 }{
	{0.6, 0, 1.4, 1.4}, {1, 0, 1.4, 1.4}, {1.6, 0, 1.6, 1.4}, {0.7, 0.3, 1.2, 1.4},
	{1.1, 0.3, 1.6, 1.4}, {0.8, 0.6, 1, 1.4}, {0.8, 0.6, 2, 0.1}, {4, 1.8, 1, 2},
}

// rival returns the best of the rivals at lag i, or nil if all are hopeless.
func (r *ridge) rival(i int) []float64 {
	if r.err = r.moveTo(i); r.err != nil {
		return nil
	}
	n := len(r.f.free)
	xs := slices.Repeat(r.points[i], lanes)
	for lane, start := range rivals {
		for k, q := range r.f.free {
			x, axis := &xs[lane*n+k], r.f.axes[k]
			switch q.kind {
			case kindSigma:
				*x = math.Log(start.sigma * q.start)
			case kindTauD:
				*x = axis.Low + start.tauD*(*x-axis.Low)
			case kindAmplitude:
				*x = start.amplitude * axis.Scale
			case kindAlpha:
				*x = start.alpha * axis.Scale
			}
			*x = min(max(*x, axis.Low), axis.High)
		}
	}
	var values [lanes]float64
	r.f.evaluate(xs, values[:])
	best := floats.MaxIdx(values[:])
	if !(values[best] > r.values[i]-rivalMargin) {
		return nil
	}
	return xs[best*n : (best+1)*n]
}

// challenge climbs from x at lag i, and keeps the result if it is higher. It
// reports whether x has ended on an optimum other than the one known.
func (r *ridge) challenge(i int, x []float64) bool {
	value := r.climb(i, x, 30*climbTolerance)
	if value < r.values[i] && !r.apart(x, r.points[i]) {
		return false
	}
	value = r.climb(i, x, climbTolerance)
	higher, other := value > r.values[i]+2*climbTolerance, r.apart(x, r.points[i])
	near := value > r.values[i]-rivalMargin && math.Abs(value-r.values[i]) > 2*climbTolerance
	if value > r.values[i] {
		r.values[i] = value
		copy(r.points[i], x)
	}
	return higher || other && near
}

// pursue follows a rival optimum from lag i for as long as it stays one.
func (r *ridge) pursue(i int, from []float64, step int) {
	x := slices.Clone(from)
	for i += step; i >= 0 && i < len(r.values) && r.challenge(i, x); {
		i += step
	}
}
