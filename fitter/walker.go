package fitter

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lagcast/lagcast/fitter/internal/small"
)

// walker is one Markov chain.
//
// Changing a lag or width needs a new tape, but a tape evaluates eight sets of
// nuisance parameters for the price of one. So the walker surrounds its point
// with seven others, moves lag and width by Metropolis–Hastings on the sum of
// the eight weights, and then picks one of the eight by its weight. That leaves
// the posterior exactly invariant, and nearly integrates the nuisance out.
type walker struct {
	*surface
	atlases []*atlas
	rng     *rand.Rand

	lines      []Line    // its lags and widths
	x          []float64 // its nuisance parameters
	shift      []float64 // how far the other lines have moved the nuisance from the atlas's
	here, next *ensemble

	trace // what it has recorded
}

// trace is the samples of one chain.
type trace struct {
	values             [][]float64 // by parameter of the space
	logLikes, logPosts []float64
}

// ensemble is eight points at one spot. They are held as offsets z from the
// patch's centre in units of its spread, so they keep their meaning in a jump.
type ensemble struct {
	at    spot
	patch *patch
	z, xs []float64

	logBase, logPost, logLike, weights [lanes]float64
	logTotal                           float64
}

func newWalker(s *space, atlases []*atlas, around Params, rng *rand.Rand) *walker {
	w := &walker{surface: newSurface(s, newLikelihood(s.data)), atlases: atlases, rng: rng, lines: slices.Clone(around.Lines)}
	n := len(w.free)
	w.shift, w.values = make([]float64, n), make([][]float64, len(s.all))
	w.here = &ensemble{z: make([]float64, lanes*n), xs: make([]float64, lanes*n)}
	w.next = &ensemble{z: make([]float64, lanes*n), xs: make([]float64, lanes*n)}
	// Chains start apart, so that R-hat can see a failure to mix.
	for _, a := range atlases {
		at := a.propose(rng)
		at.put(w.lines, a.line)
		w.x = slices.Clone(a.leaf(at).peak)
	}
	return w
}

const (
	jumpsPerTurn   = 4
	samplesPerTurn = jumpsPerTurn + 2
)

// walk records at least count more samples.
func (w *walker) walk(ctx context.Context, count int) error {
	for goal := len(w.logLikes) + count; len(w.logLikes) < goal; {
		for _, a := range w.atlases {
			if err := w.turn(a); err != nil {
				return err
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// forget drops the samples so far.
func (w *walker) forget() { w.trace = trace{values: make([][]float64, len(w.all))} }

// turn moves one line and the nuisance parameters. Jumps draw all afresh from
// the atlas, and carry the chain between peaks. A last small step explores
// where the atlas is wrong.
func (w *walker) turn(a *atlas) error {
	clear(w.shift)
	for _, other := range w.atlases {
		if other != a {
			floats.Add(w.shift, other.leaf(spotOf(w.lines, other.line)).centre)
			floats.Sub(w.shift, other.best.centre)
		}
	}
	w.here.at = spotOf(w.lines, a.line)
	w.here.patch = a.leaf(w.here.at)
	w.scatter(w.here)
	w.here.logBase[0] = logStudent(w.join())
	if err := w.weigh(a, w.here); err != nil {
		return err
	}
	w.settle(a)

	for range jumpsPerTurn {
		w.next.at = a.propose(w.rng)
		w.next.patch = a.leaf(w.next.at)
		w.scatter(w.next)
		if err := w.try(a, true); err != nil {
			return err
		}
		w.settle(a)
	}

	w.crowd(w.join())
	if err := w.weigh(a, w.here); err != nil {
		return err
	}
	size := math.Exp(3*w.rng.Float64() - 2)
	for axis, stride := range a.stride {
		w.next.at[axis] = w.here.at[axis] + size*stride*w.rng.NormFloat64()
	}
	w.next.patch, w.next.logBase = a.leaf(w.next.at), w.here.logBase
	copy(w.next.z, w.here.z)
	err := w.try(a, false)
	w.settle(a)
	return err
}

// studentDegrees gives the proposal heavier tails than the posterior's.
const studentDegrees = 6

func logStudent(z []float64) float64 {
	return -float64(studentDegrees+len(z)) / 2 * math.Log1p(floats.Dot(z, z)/studentDegrees)
}

// scatter draws the points of an ensemble independently, from Student's t.
func (w *walker) scatter(e *ensemble) {
	n := len(w.x)
	for lane := range lanes {
		chi2 := 0.0
		for range studentDegrees / 2 {
			chi2 += 2 * w.rng.ExpFloat64()
		}
		z, size := e.z[lane*n:(lane+1)*n], math.Sqrt(studentDegrees/chi2)
		for i := range z {
			z[i] = size * w.rng.NormFloat64()
		}
		e.logBase[lane] = logStudent(z)
	}
}

// join makes the walker's own point the first of its ensemble, and returns it.
func (w *walker) join() []float64 {
	z := w.here.z[:len(w.x)]
	floats.SubTo(z, w.x, w.here.patch.centre)
	floats.Sub(z, w.shift)
	small.MulUpper(w.here.patch.factor, z)
	return z
}

// crowd draws the other points near z. They and z are all scattered alike about
// one hidden point, so none is favoured and each weighs just its posterior.
func (w *walker) crowd(z []float64) {
	n := len(z)
	size := 2 * math.Exp(-1.5*w.rng.Float64()) / math.Sqrt(float64(n))
	for i := range z {
		hidden := z[i] + size*w.rng.NormFloat64()
		for lane := 1; lane < lanes; lane++ {
			w.here.z[lane*n+i] = hidden + size*w.rng.NormFloat64()
		}
	}
	clear(w.here.logBase[:])
}

// try accepts or refuses the move to w.next.
func (w *walker) try(a *atlas, jump bool) error {
	if w.next.patch == nil {
		return nil
	}
	if err := w.weigh(a, w.next); err != nil {
		return err
	}
	logRatio := w.next.logTotal - w.here.logTotal
	if jump {
		logRatio += w.here.patch.logProposal - w.next.patch.logProposal
	}
	if logRatio > -w.rng.ExpFloat64() {
		w.here, w.next = w.next, w.here
	}
	return nil
}

// weigh evaluates an ensemble.
func (w *walker) weigh(a *atlas, e *ensemble) error {
	e.at.put(w.lines, a.line)
	if err := w.place(w.lines); err != nil {
		return err
	}
	n := len(w.x)
	copy(e.xs, e.z)
	for lane := range lanes {
		x := e.xs[lane*n : (lane+1)*n]
		small.SolveUpper(e.patch.factor, x)
		floats.Add(x, e.patch.centre)
		floats.Add(x, w.shift)
	}
	w.evaluate(e.xs, e.logPost[:])
	e.logLike = w.logLike
	top := -math.MaxFloat64
	for lane, v := range e.logPost {
		if e.weights[lane] = v - e.logBase[lane]; !finite(v) || !w.allows(e.xs[lane*n:(lane+1)*n]) {
			e.weights[lane] = math.Inf(-1)
		}
		top = max(top, e.weights[lane])
	}
	for lane, v := range e.weights {
		e.weights[lane] = math.Exp(v - top)
	}
	e.logTotal = top + math.Log(floats.Sum(e.weights[:])) - e.patch.logDet
	return nil
}

// allows reports whether x is within the prior's walls, to rounding.
func (w *walker) allows(x []float64) bool {
	for i, axis := range w.axes {
		if slack := 1e-12 * axis.Scale; x[i] < axis.Low-slack || x[i] > axis.High+slack {
			return false
		}
	}
	return true
}

// settle moves the walker to a point of its ensemble, and records it.
func (w *walker) settle(a *atlas) {
	e, lane := w.here, 0
	left := w.rng.Float64() * floats.Sum(e.weights[:])
	for i, weight := range e.weights {
		if weight > 0 && left >= 0 {
			lane, left = i, left-weight
		}
	}
	copy(w.x, e.xs[lane*len(w.x):])
	e.at.put(w.lines, a.line)
	e.at.put(w.params.Lines, a.line)
	w.unpack(w.x)
	for i := range w.all {
		w.values[i] = append(w.values[i], *w.all[i].in(&w.params))
	}
	w.logLikes, w.logPosts = append(w.logLikes, e.logLike[lane]), append(w.logPosts, e.logPost[lane])
}
