package fitter

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lagcast/lagcast/fitter/internal/climb"
	"github.com/lagcast/lagcast/fitter/internal/small"
)

// spot is a lag and a width.
type spot [2]float64

func spotOf(lines []Line, line int) spot {
	if line < 0 {
		return spot{}
	}
	return spot{lines[line].Lag, lines[line].Width}
}

func (at spot) put(lines []Line, line int) {
	if line >= 0 {
		lines[line].Lag, lines[line].Width = at[0], at[1]
	}
}

func (at spot) within(box [2]Range) bool {
	return at[0] >= box[0].From && at[0] <= box[0].To && at[1] >= box[1].From && at[1] <= box[1].To
}

func drawWithin(box [2]Range, rng *rand.Rand) (at spot) {
	for axis, side := range box {
		at[axis] = side.From + rng.Float64()*(side.To-side.From)
	}
	return at
}

// patch is a box of lags and widths, with a Gaussian that stands in for the
// posterior of the nuisance parameters there.
type patch struct {
	box    [2]Range
	at     spot      // where it was measured
	peak   []float64 // the best nuisance parameters
	height float64   // the log posterior there

	centre  []float64
	factor  []float64 // Cholesky factor of the Gaussian's precision
	logDet  float64   // of factor
	density float64   // log of the posterior integrated over the nuisance parameters
	rough   spot      // how much density may change across the box, along each axis

	parts       []*patch // if it was split
	axis        int      // of the split
	logProposal float64  // log density of the jumps that land in it
}

func byHeight(a, b *patch) int { return cmp.Compare(a.height, b.height) }

// area leaves out the axes that are fixed.
func (p *patch) area() float64 {
	area := 1.0
	for _, side := range p.box {
		area *= cmp.Or(side.To-side.From, 1)
	}
	return area
}

func (p *patch) logMass() float64 { return p.density + math.Log(p.area()) }

// logDoubt is the log of how much more mass the patch could hold.
func (p *patch) logDoubt() float64 {
	rough := max(p.rough[0], p.rough[1])
	return p.logMass() + rough + math.Log(-math.Expm1(-rough))
}

// unevenness estimates the change of density from a patch's middle to its edge.
func (p *patch) unevenness(before, after *patch) float64 {
	return max(math.Abs(before.density-p.density), math.Abs(after.density-p.density)) / 2
}

// surveyor measures patches for one line. It serves one goroutine.
type surveyor struct {
	*surface
	ctx     context.Context
	climber *climb.Climber
	line    int
	around  Params
}

func newSurveyor(ctx context.Context, s *space, line int, around Params) *surveyor {
	f := newSurface(s, newLikelihood(s.data))
	return &surveyor{f, ctx, f.climber(), line, around.clone()}
}

func (s *surveyor) moveTo(at spot) error {
	at.put(s.around.Lines, s.line)
	return cmp.Or(s.ctx.Err(), s.place(s.around.Lines))
}

// row finds the peaks of a patch for each lag of a grid, in one band of widths.
func (s *surveyor) row(grid LagCurve, band Range) ([]*patch, error) {
	row := make([]*patch, len(grid.Lags))
	for i, lag := range grid.Lags {
		from, to := grid.cell(i)
		row[i] = &patch{box: [2]Range{{from, to}, band}, at: spot{lag, (band.From + band.To) / 2}}
	}
	r, err := follow(s.surface, len(row), s.coordinates(s.around), func(i int) error { return s.moveTo(row[i].at) })
	for i, p := range row {
		p.peak, p.height = r.points[i], r.values[i]
	}
	return row, err
}

// shapeRow gives each patch of a row its Gaussian. Those below a level
// borrow the spread of one that is measured.
func (s *surveyor) shapeRow(row []*patch, level float64) error {
	model := slices.MaxFunc(row, byHeight)
	if err := s.measure(model, model.peak); err != nil {
		return err
	}
	for _, p := range row {
		switch {
		case p == model:
		case p.height < level:
			p.centre, p.factor, p.logDet, p.density = p.peak, model.factor, model.logDet, p.height-model.logDet
		default:
			if err := s.measure(p, p.peak); err != nil {
				return err
			}
		}
	}
	return nil
}

// split cuts a patch in three along its roughest axis.
func (s *surveyor) split(p *patch) error {
	if p.rough[1] > p.rough[0] {
		p.axis = 1
	}
	side := p.box[p.axis]
	cuts := evenGrid(side, (side.To-side.From)/3)
	if len(cuts) != 4 { // too thin to cut: the one part is the patch, now known
		whole := *p
		whole.rough[p.axis] = 0
		p.parts = []*patch{&whole}
		return nil
	}
	parts := make([]*patch, 3)
	for i := range parts {
		part := *p
		part.box[p.axis] = Range{cuts[i], cuts[i+1]}
		if at := p.at[p.axis]; at < cuts[i] || at > cuts[i+1] {
			part.at[p.axis] = (cuts[i] + cuts[i+1]) / 2
			if err := s.measure(&part, p.peak); err != nil {
				return err
			}
		}
		parts[i] = &part
	}
	for i, part := range parts {
		part.rough[p.axis] = part.unevenness(parts[max(i-1, 0)], parts[min(i+1, 2)])
	}
	p.parts = parts
	return nil
}

// measure climbs to the peak of a patch, and fits its Gaussian (Laplace's method).
func (s *surveyor) measure(p *patch, start []float64) error {
	if err := s.moveTo(p.at); err != nil {
		return err
	}
	p.peak = slices.Clone(start)
	if p.height = s.climber.Climb(p.peak, 10*climbTolerance); !finite(p.height) {
		return errSingular
	}
	p.factor = s.precision(p.peak)
	n := len(p.peak)
	p.logDet = small.LogDet(p.factor, n)
	p.centre, p.density = slices.Clone(p.peak), p.height-p.logDet

	// Where the prior's walls cut the Gaussian, it loses mass and its mean moves in.
	column := make([]float64, n)
	for i, axis := range s.axes {
		clear(column)
		column[i] = 1
		small.SolveLower(p.factor, column)
		small.SolveUpper(p.factor, column)
		sd, normal := math.Sqrt(column[i]), distuv.UnitNormal
		low, high := (axis.Low-p.peak[i])/sd, (axis.High-p.peak[i])/sd
		inside := max(normal.CDF(high)-normal.CDF(low), 1e-9)
		p.density += math.Log(inside)
		floats.AddScaled(p.centre, (normal.Prob(low)-normal.Prob(high))/inside/sd, column)
	}
	return nil
}

// precision returns the Cholesky factor of the curvature at the peak x, made
// no wider than the prior and positive definite.
func (s *surveyor) precision(x []float64) []float64 {
	gradient, curvature := s.climber.Shape()
	n := len(x)
	factor := make([]float64, n*n)
	for damping := 0.2; ; damping *= 4 {
		if damping < 1e12 {
			copy(factor, curvature)
		} else { // the curvature is not even finite
			clear(factor)
		}
		for i, axis := range s.axes {
			side := axis.High - axis.Low
			factor[i*n+i] = math.Abs(factor[i*n+i]) + damping/(axis.Scale*axis.Scale) + 4/(side*side)
			if x[i] <= axis.Low || x[i] >= axis.High { // against a wall, the slope sets the spread
				factor[i*n+i] += gradient[i] * gradient[i]
			}
		}
		if small.Factor(factor, n) {
			return factor
		}
	}
}
