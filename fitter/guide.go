package fitter

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lagcast/lagcast/fitter/internal/mixture"
)

// guide is a proposal learnt from earlier samples: a mixture over all free
// parameters at once. It serves where the atlases cannot: when the nuisance
// parameters are far from Gaussian, or several lines must jump together.
//
// Its coordinates are the nuisance parameters, then the lags and the square
// roots of the widths, whose posteriors often lean on zero.
type guide struct {
	placed     []*parameter // the free lags and widths
	components []mixture.Component
}

// learnGuide fits a guide to the samples of walkers. The components of the old
// guide, if any, stay on at a low weight so that no peak is forgotten.
func learnGuide(walkers []*walker, old *guide, rng *rand.Rand) *guide {
	const mostPoints = 4000
	g, first := &guide{}, walkers[0]
	for i := range first.all {
		if q := &first.all[i]; q.places() && !q.fixed() {
			g.placed = append(g.placed, q)
		}
	}
	var rows []float64
	for _, w := range walkers {
		for i := 0; i < len(w.logLikes); i += 1 + len(walkers)*len(w.logLikes)/mostPoints {
			p := w.sample(i)
			rows = append(rows, w.coordinates(p)...)
			rows = g.appendPlace(rows, p.Lines)
		}
	}
	dim := len(first.free) + len(g.placed)
	if dim == 0 {
		return old
	}
	g.components = mixture.Fit(mat.NewDense(len(rows)/dim, dim, rows), max(8, len(walkers)/2), rng)
	if len(g.components) == 0 {
		return old
	}
	if old != nil {
		for _, c := range old.components {
			c.Weight /= 4
			g.components = append(g.components, c)
		}
	}
	return g
}

// appendPlace appends the coordinates of the lags and widths.
func (g *guide) appendPlace(to []float64, lines []Line) []float64 {
	p := Params{Lines: lines}
	for _, q := range g.placed {
		v := *q.in(&p)
		if q.kind == kindWidth {
			v = math.Sqrt(v)
		}
		to = append(to, v)
	}
	return to
}

// setPlace is the inverse of appendPlace. A negative root gives a negative
// width, which no prior allows.
func (g *guide) setPlace(lines []Line, place []float64) {
	p := Params{Lines: lines}
	for i, q := range g.placed {
		if *q.in(&p) = place[i]; q.kind == kindWidth {
			*q.in(&p) *= math.Abs(place[i])
		}
	}
}

// darter is a walker's work space for jumps from its guide.
type darter struct {
	*walker
	n       int       // nuisance parameters
	v       []float64 // a point in the guide's coordinates
	offsets []float64 // of the lags and widths, in a component's units
	shares  []float64 // of each component
}

// dart makes count jumps of all parameters at once.
func (w *walker) dart(count int) {
	g, n := w.guide, len(w.x)
	d := darter{w, n, make([]float64, n+len(g.placed)), make([]float64, len(g.placed)), make([]float64, len(g.components))}
	logPlace := d.logPlace(w.here.lines)
	c := &g.components[w.pick(d.shares)]
	own := d.standardise(c, w.here.lines)
	copy(d.offsets, own[n:])
	logOwn := logStudent(own[:n])
	d.scatter(w.here, c, logPlace)
	w.here.logBase[0] += logOwn - logStudent(w.point(w.z, 0))
	copy(w.here.xs, w.x)
	w.weigh(w.here)
	w.settle()

	for range count {
		for k := range g.components {
			d.shares[k] = g.components[k].Weight
		}
		c := &g.components[w.pick(d.shares)]
		w.drawStudent(d.offsets)
		copy(d.v[n:], d.offsets)
		c.Restore(d.v)
		copy(w.next.lines, w.here.lines)
		g.setPlace(w.next.lines, d.v[n:])
		d.scatter(w.next, c, d.logPlace(w.next.lines))
		w.try()
		w.settle()
	}
}

// standardise returns the walker's point, moved to lines, in a component's units.
func (d *darter) standardise(c *mixture.Component, lines []Line) []float64 {
	d.guide.appendPlace(append(d.v[:0], d.x...), lines)
	c.Standardise(d.v)
	return d.v
}

// logPlace returns the log density of proposing the lags and widths of lines,
// and leaves each component's part of it in shares.
func (d *darter) logPlace(lines []Line) float64 {
	for k := range d.guide.components {
		c := &d.guide.components[k]
		d.shares[k] = math.Log(c.Weight) + logStudent(d.standardise(c, lines)[d.n:]) + c.LogDet - c.LeadingLogDet(d.n)
	}
	total := floats.LogSumExp(d.shares)
	for k, v := range d.shares {
		d.shares[k] = math.Exp(v - total)
	}
	for _, q := range d.guide.placed {
		if q.kind == kindWidth {
			total -= math.Log(lines[q.index].Width) / 2
		}
	}
	return total
}

// scatter draws an ensemble's points from a component, given the offsets.
func (d *darter) scatter(e *ensemble, c *mixture.Component, logPlace float64) {
	logPlace += c.LeadingLogDet(d.n)
	for lane := range lanes {
		z := d.point(d.z, lane)
		d.drawStudent(z)
		e.logBase[lane] = logPlace + logStudent(z)
		c.Restore(append(append(d.v[:0], z...), d.offsets...))
		copy(d.point(e.xs, lane), d.v)
	}
}
