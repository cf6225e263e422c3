package fitter

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lagcast/lagcast/fitter/internal/small"
)

// Jumps are the cheapest way to a new sample. But with several lines an atlas
// is right only while the others stay put, so it gets fewer.
const (
	jumpsPerTurn = 12 // shared among the lines
	dartsPerTurn = 12
)

// turn moves one line and the nuisance parameters. Jumps draw them afresh from
// the atlas, and carry the chain between peaks. A last small step explores
// where the atlas is wrong.
func (w *walker) turn(a *atlas) {
	// The other lines have moved the nuisance parameters from where the atlas has them.
	clear(w.shift)
	for _, other := range w.atlases {
		if other != a {
			floats.Add(w.shift, other.leaf(spotOf(w.here.lines, other.line)).centre)
			floats.Sub(w.shift, other.best.centre)
		}
	}
	w.scatter(w.here, a, true)
	w.weigh(w.here)
	w.settle()
	for range max(jumpsPerTurn/len(w.atlases), 4) {
		at := a.propose(w.rng)
		if w.power < 1 {
			at = drawWithin(a.bounds, w.rng)
		}
		copy(w.next.lines, w.here.lines)
		at.put(w.next.lines, a.line)
		w.scatter(w.next, a, false)
		w.try()
		w.settle()
	}

	at := spotOf(w.here.lines, a.line)
	w.crowd(a.leaf(at))
	size := math.Exp(3*w.rng.Float64()-2) / w.power
	for axis, stride := range a.stride {
		at[axis] += size * stride * w.rng.NormFloat64()
	}
	copy(w.next.lines, w.here.lines)
	at.put(w.next.lines, a.line)
	w.spread(w.next, a.leaf(at))
	w.try()
	w.settle()
}

// slide moves all lags together. Lines that were observed on the same nights
// fix the differences of their lags better than the lags.
func (w *walker) slide() {
	first := w.atlases[0]
	w.crowd(first.leaf(spotOf(w.here.lines, 0)))
	copy(w.next.lines, w.here.lines)
	copy(w.next.xs, w.here.xs)
	w.next.logBase = w.here.logBase
	stride := 0.0
	for _, a := range w.atlases {
		stride = max(stride, a.stride[0])
	}
	by := stride * math.Exp(4*w.rng.Float64()-2) * w.rng.NormFloat64()
	for i, a := range w.atlases {
		if a.stride[0] > 0 {
			w.next.lines[i].Lag += by
		}
	}
	w.try()
	w.settle()
}

// scatter draws an ensemble's points independently, from the atlas at its lag
// and width. With own, the first is the walker's instead.
func (w *walker) scatter(e *ensemble, a *atlas, own bool) {
	p := a.leaf(spotOf(e.lines, a.line))
	for lane := range lanes {
		w.drawStudent(w.point(w.z, lane))
	}
	if own {
		w.standardise(p)
	}
	w.spread(e, p)
	if own {
		copy(e.xs, w.x)
	}
	for lane := range lanes {
		e.logBase[lane] += logStudent(w.point(w.z, lane))
		if w.power == 1 {
			e.logBase[lane] += p.logProposal
		}
	}
}

// crowd surrounds the walker with near points. They and it are all scattered
// alike about one hidden point, so each weighs just its posterior.
func (w *walker) crowd(p *patch) {
	z := w.standardise(p)
	size := 2 * math.Exp(-1.5*w.rng.Float64()) / math.Sqrt(float64(len(z)))
	for i := range z {
		hidden := z[i] + size*w.rng.NormFloat64()
		for lane := 1; lane < lanes; lane++ {
			w.point(w.z, lane)[i] = hidden + size*w.rng.NormFloat64()
		}
	}
	w.spread(w.here, p)
	copy(w.here.xs, w.x)
	w.weigh(w.here)
}

// standardise sets the first of w.z to the walker's offset from a patch's
// centre, in units of its spread, and returns it.
func (w *walker) standardise(p *patch) []float64 {
	z := w.point(w.z, 0)
	floats.SubTo(z, w.x, p.centre)
	floats.Sub(z, w.shift)
	if w.tauD >= 0 {
		floats.AddScaled(z, unstretch(z[w.tauD])-z[w.tauD], w.tail)
	}
	small.MulUpper(p.factor, z)
	return z
}

// spread places an ensemble's points at the offsets w.z about a patch.
func (w *walker) spread(e *ensemble, p *patch) {
	copy(e.xs, w.z)
	for lane := range lanes {
		x := w.point(e.xs, lane)
		small.SolveUpper(p.factor, x)
		e.logBase[lane] = p.logDet
		if w.tauD >= 0 {
			offset, logSlope := stretch(x[w.tauD])
			floats.AddScaled(x, offset-x[w.tauD], w.tail)
			e.logBase[lane] -= logSlope
		}
		floats.Add(x, p.centre)
		floats.Add(x, w.shift)
	}
}

// A baseline bounds τd far better from below than from above, so its posterior
// has a long tail, at constant σ²/τd, that a Gaussian misses.
// Proposals are skewed by this much.
const skew = 1.5

// stretch skews an offset in ln τd, and returns the log of its slope there.
func stretch(offset float64) (stretched, logSlope float64) {
	if offset < 0 {
		return offset, 0
	}
	return math.Expm1(skew*offset) / skew, skew * offset
}

func unstretch(offset float64) float64 {
	if offset < 0 {
		return offset
	}
	return math.Log1p(skew*offset) / skew
}
