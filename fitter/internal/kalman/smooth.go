package kalman

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lagcast/lagcast/fitter/internal/small"
)

// column is what the forward pass keeps of one observation.
type column struct {
	values   []float64 // by row
	withC    float64
	variance float64 // without noise
}

// Predict returns the mean and variance, given all the data, of the last curve,
// which has no errors, at the parameters of lane 0. If like is the index of a
// curve, the result includes that curve's unknown mean and trend, though not
// the mean of its fluxes; if it is −1, the result varies about zero. It reports
// false if the covariance is singular.
//
// The forward pass treats the points to predict as observations of infinite
// variance. The backward pass is the adjoint of the tape (a Bryson–Frazier
// smoother), so the cost is that of a few likelihoods.
func (f *Filter) Predict(t *Tape, like int) (mean, variance []float64, ok bool) {
	f.reserve(t, 1)
	clear(f.matrix)
	clear(f.vectors)
	columns := make([]column, len(f.noise))
	p := player{Filter: f, record: func(o *op, values []float64, withC, variance float64) {
		columns[o.index] = column{slices.Clone(values), withC, variance}
	}}
	p.play(t)

	// terms is LᵀC⁻¹L, and fitted becomes the best means and trends.
	m := f.sides - 1
	terms, fitted := make([]float64, m*m), make([]float64, m)
	for i := range m {
		fitted[i] = -f.matrix[place(i+1, 0)]
		for j := range i + 1 {
			terms[i*m+j] = -f.matrix[place(i+1, j+1)]
		}
	}
	if !(p.least > 0) || !small.Factor(terms, m) {
		return nil, nil, false
	}
	small.SolveLower(terms, fitted)
	small.SolveUpper(terms, fitted)

	last := len(f.curves) - 1
	times := f.curves[last].Time
	mean, variance = make([]float64, len(times)), make([]float64, len(times))
	newAdjoint(&p, t).rewind(t, columns, func(point int, sides []float64, left float64) {
		i, rest := point-f.first[last], sides[1:]
		floats.Scale(-1, rest)
		if like >= 0 {
			rest[f.terms*like]++
			if f.terms == 2 {
				rest[f.terms*like+1] += times[i] - f.middle[like]
			}
		}
		mean[i] = sides[0] + floats.Dot(rest, fitted)
		small.SolveLower(terms, rest)
		variance[i] = max(0, left+floats.Dot(rest, rest))
	})
	return mean, variance, true
}

// adjoint sums up what the later observations say about the state. If a
// quantity has covariance p with the state, they take pᵀΛp from its variance and
// pᵀB from its mean under each right-hand side.
type adjoint struct {
	*player
	n       int       // rows; the last is c
	weights []float64 // n × n: B in the columns of the right-hand sides, Λ in the rest
	product []float64
}

func newAdjoint(p *player, t *Tape) *adjoint {
	n := t.rows + 2
	return &adjoint{p, n, make([]float64, n*n), make([]float64, n)}
}

func (a *adjoint) line(i int) []float64 { return a.weights[i*a.n : (i+1)*a.n] }

// rewind plays the tape backwards. For each point to predict it calls found
// with its mean under each right-hand side, and its variance.
func (a *adjoint) rewind(t *Tape, columns []column, found func(point int, sides []float64, variance float64)) {
	c := a.n - 1
	for _, o := range slices.Backward(t.ops) {
		slot := int(o.slot)
		switch o.code {
		case opSetStep, opAddStep:
			a.scale(c, a.step(o.index)[stepDecay])
			fallthrough
		case opSet, opAdd:
			a.spread(slot, c, a.param(int(o.weight))*o.scale*a.step(o.index)[stepCarry])
		case opCopy, opMerge:
			a.spread(slot, int(o.other), 1)
		case opStep:
			a.scale(c, a.step(o.index)[stepDecay])
		default:
			col := columns[o.index]
			explained := a.apply(col)
			if math.IsInf(a.noise[o.index], 1) {
				floats.Sub(col.values[:a.sides], a.product[:a.sides])
				found(int(o.index), col.values[:a.sides], col.variance-explained)
			} else {
				a.absorb(&o, col, explained)
			}
		}
		if o.sets() {
			a.scale(slot, 0)
		}
	}
}

// spread is the adjoint of "to += g × from".
func (a *adjoint) spread(to, from int, g float64) {
	floats.AddScaled(a.line(from), g, a.line(to))
	for i := a.sides; i < a.n; i++ {
		a.weights[i*a.n+from] += g * a.weights[i*a.n+to]
	}
}

func (a *adjoint) scale(row int, by float64) {
	floats.Scale(by, a.line(row))
	for i := a.sides; i < a.n; i++ {
		a.weights[i*a.n+row] *= by
	}
}

// apply sets product to pᵀ[B Λ] and returns pᵀΛp.
func (a *adjoint) apply(p column) float64 {
	floats.ScaleTo(a.product, p.withC, a.line(a.n-1))
	for i := a.sides; i < len(p.values); i++ {
		floats.AddScaled(a.product, p.values[i], a.line(i))
	}
	return floats.Dot(a.product[a.sides:len(p.values)], p.values[a.sides:]) + a.product[a.n-1]*p.withC
}

// absorb takes in an observation hᵀ(state), where h is 1 at its slot and α at c.
func (a *adjoint) absorb(o *op, p column, explained float64) {
	inverse := 1 / (p.variance + a.noise[o.index]*a.param(int(o.noise)))
	a.innovate(o, p.values)
	floats.Sub(a.product[:a.sides], p.values[:a.sides])
	type entry struct {
		row    int
		weight float64
	}
	h := []entry{{a.n - 1, a.param(int(o.weight))}}
	if o.slot != 0 {
		h = append(h, entry{int(o.slot), 1})
	}
	for _, e := range h {
		floats.AddScaled(a.line(e.row), -e.weight*inverse, a.product)
		for i := a.sides; i < a.n; i++ {
			a.weights[i*a.n+e.row] -= e.weight * inverse * a.product[i]
		}
		for _, other := range h {
			a.weights[e.row*a.n+other.row] += e.weight * other.weight * inverse * (1 + explained*inverse)
		}
	}
}
