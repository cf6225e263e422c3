package fitter

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
)

// atlas maps the posterior over the lag and width of one line, with the other
// lines held still. The sampler proposes jumps from it, so a rough atlas costs
// time but never biases the result.
type atlas struct {
	line   int // −1 for a model with no line
	bounds [2]Range
	scan   LagCurve
	roots  [][]*patch // by width, then lag of the scan
	best   *patch

	leaves     []*patch
	cumulative []float64 // chance of proposing a leaf or any before it
	stride     spot      // typical size of the leaves that matter
}

// negligible is a drop in ln L past which a patch is not worth a closer look.
const negligible = 25

// widthBands cuts a range of widths in three, finest near zero where peaks are sharpest.
func widthBands(r Range) []Range {
	if r.From == r.To {
		return []Range{r}
	}
	at := func(share float64) float64 { return r.From + share*(r.To-r.From) }
	return []Range{{r.From, at(0.2)}, {at(0.2), at(0.6)}, {at(0.6), r.To}}
}

// lineBounds returns the ranges of a line's lag and width.
func (s *space) lineBounds(line int) [2]Range {
	if line < 0 {
		return [2]Range{}
	}
	return [2]Range{s.find(kindLag, line).bounds, s.find(kindWidth, line).bounds}
}

// newAtlas scans a line at lags step apart, from the parameters around.
func newAtlas(ctx context.Context, s *space, line int, around Params, step float64, workers int) (*atlas, error) {
	a := &atlas{line: line, bounds: s.lineBounds(line)}
	a.scan.Lags = evenGrid(a.bounds[0], step)
	bands := widthBands(a.bounds[1])
	a.roots = make([][]*patch, len(bands))
	surveyors := make([]*surveyor, len(bands))
	err := inParallel(ctx, len(bands), workers, func(w int) (err error) {
		surveyors[w] = newSurveyor(ctx, s, line, around)
		a.roots[w], err = surveyors[w].row(a.scan, bands[w])
		return err
	})
	if err != nil {
		return nil, err
	}
	a.leaves = slices.Concat(a.roots...)
	level := slices.MaxFunc(a.leaves, byHeight).height - negligible
	a.scan.LogLike = slices.Repeat([]float64{math.Inf(-1)}, len(a.scan.Lags))
	err = inParallel(ctx, len(bands), workers, func(w int) error { return surveyors[w].shapeRow(a.roots[w], level) })
	if err != nil {
		return nil, err
	}
	for w, row := range a.roots {
		for i, p := range row {
			a.scan.LogLike[i] = max(a.scan.LogLike[i], p.height)
			p.rough = spot{
				p.unevenness(row[max(i-1, 0)], row[min(i+1, len(row)-1)]),
				p.unevenness(a.roots[max(w-1, 0)][i], a.roots[min(w+1, len(bands)-1)][i]),
			}
		}
	}
	if err := a.refine(surveyors[0]); err != nil {
		return nil, err
	}
	a.weigh()
	return a, nil
}

// refine splits the patches whose share of the posterior is least certain. That
// includes low patches on steep slopes, which may hide a narrow peak.
func (a *atlas) refine(s *surveyor) error {
	const maxSplits, doubt = 250, 0.01
	masses, doubts := make([]float64, 0, len(a.leaves)+2*maxSplits), make([]float64, 0, len(a.leaves)+2*maxSplits)
	for _, p := range a.leaves {
		masses, doubts = append(masses, p.logMass()), append(doubts, p.logDoubt())
	}
	for range maxSplits {
		i := floats.MaxIdx(doubts)
		if doubts[i] < floats.LogSumExp(masses)+math.Log(doubt) {
			break
		}
		parent := a.leaves[i]
		if err := s.split(parent); err != nil {
			return err
		}
		a.leaves, masses, doubts = slices.Delete(a.leaves, i, i+1), slices.Delete(masses, i, i+1), slices.Delete(doubts, i, i+1)
		for _, p := range parent.parts {
			a.leaves, masses, doubts = append(a.leaves, p), append(masses, p.logMass()), append(doubts, p.logDoubt())
		}
	}
	a.best = slices.MaxFunc(a.leaves, byHeight)
	return nil
}

// weigh sets the proposal: mostly the mapped posterior, mixed with a flattened
// copy and with the prior so that no peak is out of reach.
func (a *atlas) weigh() {
	chances, logs := make([]float64, len(a.leaves)), make([]float64, len(a.leaves))
	for _, part := range []struct{ share, power float64 }{{0.93, 1}, {0.05, 0.3}, {0.02, 0}} {
		for i, p := range a.leaves {
			logs[i] = part.power*p.density + math.Log(p.area())
		}
		total := floats.LogSumExp(logs)
		for i, v := range logs {
			chances[i] += part.share * math.Exp(v-total)
		}
	}
	for i, p := range a.leaves {
		p.logProposal = math.Log(chances[i] / p.area())
		for axis, side := range p.box {
			a.stride[axis] += chances[i] * (side.To - side.From)
		}
	}
	a.cumulative = floats.CumSum(chances, chances)
}

// propose draws a lag and width.
func (a *atlas) propose(rng *rand.Rand) spot {
	last := len(a.leaves) - 1
	return drawWithin(a.leaves[min(sort.SearchFloat64s(a.cumulative, rng.Float64()*a.cumulative[last]), last)].box, rng)
}

// leaf returns the patch that holds a spot, or is nearest to it.
func (a *atlas) leaf(at spot) *patch {
	pick := func(ps []*patch, axis int) *patch {
		return ps[sort.Search(len(ps)-1, func(i int) bool { return at[axis] < ps[i].box[axis].To })]
	}
	row := a.roots[sort.Search(len(a.roots)-1, func(w int) bool { return at[1] < a.roots[w][0].box[1].To })]
	p := pick(row, 0)
	for p.parts != nil {
		p = pick(p.parts, p.axis)
	}
	return p
}
