package fitter

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/lagcast/lagcast/fitter/internal/climb"
	"github.com/lagcast/lagcast/sim/lightcurve"
)

// kind is a sort of parameter. Its value is its name.
type kind string

const (
	kindSigma      kind = "sigma"
	kindTauD       kind = "tau_d"
	kindLag        kind = "lag"
	kindWidth      kind = "width"
	kindAmplitude  kind = "amplitude"
	kindAlpha      kind = "alpha"
	kindErrorScale kind = "error_scale"
)

// parameter is one number of the model, with its prior. The prior is flat
// within bounds, in the logarithm for σ and τd.
type parameter struct {
	kind   kind
	index  int // of its line or curve
	name   string
	bounds Range      // equal ends fix it
	prior  *LogNormal // if not nil, multiplies the flat prior
	start  float64    // taken from the data
	scale  float64    // a large change of its coordinate
}

func (q *parameter) fixed() bool { return q.bounds.From == q.bounds.To }

// places reports whether q moves the events, so that changing it needs a new tape.
func (q *parameter) places() bool { return q.kind == kindLag || q.kind == kindWidth }

func (q *parameter) logarithmic() bool {
	return q.kind == kindSigma || q.kind == kindTauD
}

// coordinate maps a value to the scale on which its prior is flat.
func (q *parameter) coordinate(value float64) float64 {
	if q.logarithmic() {
		return math.Log(value)
	}
	return value
}

// in returns the place of q in p.
func (q *parameter) in(p *Params) *float64 {
	switch q.kind {
	case kindSigma:
		return &p.Sigma
	case kindTauD:
		return &p.TauD
	case kindLag:
		return &p.Lines[q.index].Lag
	case kindWidth:
		return &p.Lines[q.index].Width
	case kindAmplitude:
		return &p.Lines[q.index].Amplitude
	case kindAlpha:
		return &p.Lines[q.index].Alpha
	}
	return &p.ErrorScale[q.index]
}

// space is the parameters of one fit.
type space struct {
	data     Data
	all      []parameter
	strength *LogNormal // prior on A/α of photometric lines
}

// newSpace takes bounds and starting values from the data alone. Lags and
// widths are fixed at zero until they are given a range.
func newSpace(d Data) *space {
	first := d.Curves[0]
	scatter := variability(first)
	// A joint fit has a false solution at τd → 0, so the sampling bounds it.
	shortest, longest := medianGap(first.Time), 10*span(first.Time)
	s := &space{data: d, all: []parameter{
		{kind: kindSigma, name: string(kindSigma), bounds: Range{scatter / 100, scatter * 100}, start: scatter, scale: 1},
		{kind: kindTauD, name: string(kindTauD), bounds: Range{shortest, longest}, start: max(shortest, longest/50), scale: 1.5},
	}}
	lines := d.NumLines()
	for i := range lines {
		s.add(kindLag, i, lines, Range{}, 0, 0)
		s.add(kindWidth, i, lines, Range{}, 0, 0)
		ratio := variability(d.curveOf(i)) / scatter
		switch d.LineMethod(i) {
		case OneBand: // A and 1/A are nearly the same model
			s.add(kindAmplitude, i, lines, Range{0, 1}, 0.2, 0.5)
		case TwoBand:
			s.add(kindAmplitude, i, lines, Range{0, 10 * ratio}, 0.2*ratio, ratio/2)
			s.add(kindAlpha, i, lines, Range{1e-6 * ratio, 10 * ratio}, 0.8*ratio, ratio/2)
		default:
			s.add(kindAmplitude, i, lines, Range{0, 10 * ratio}, 0.5*ratio, ratio/2)
		}
	}
	return s
}

// add appends a parameter that is one of count of its kind.
func (s *space) add(k kind, index, count int, bounds Range, start, scale float64) {
	s.all = append(s.all, parameter{kind: k, index: index, name: numbered(string(k), index, count), bounds: bounds, start: start, scale: scale})
}

// withErrorScales returns s with a free factor on the errors of each curve. Its
// prior is flat in the factor itself: two bands often fix only the sum of their
// variances, and in the logarithm each factor then has a long, thin tail to zero.
func (s *space) withErrorScales() *space {
	s = s.clone()
	for i := range s.data.Curves {
		s.add(kindErrorScale, i, len(s.data.Curves), Range{0.1, 10}, 1, 1)
	}
	return s
}

// variability returns the scatter of a curve, or its mean error if that is larger.
func variability(c lightcurve.Curve) float64 {
	return max(stat.StdDev(c.Flux, nil), stat.Mean(c.Err, nil))
}

func (s *space) clone() *space {
	return &space{s.data, slices.Clone(s.all), s.strength}
}

// find returns a parameter, or nil if the model has none such.
func (s *space) find(k kind, index int) *parameter {
	for i := range s.all {
		if q := &s.all[i]; q.kind == k && q.index == index {
			return q
		}
	}
	return nil
}

// withoutEcho returns s with the amplitude of every line fixed at zero.
func (s *space) withoutEcho() *space {
	s = s.clone()
	s.strength = nil
	for i := range s.data.NumLines() {
		s.find(kindAmplitude, i).bounds = Range{}
	}
	return s
}

// start returns the starting values.
func (s *space) start() Params {
	p := Params{Lines: make([]Line, s.data.NumLines())}
	if s.find(kindErrorScale, 0) != nil {
		p.ErrorScale = make([]float64, len(s.data.Curves))
	}
	for i := range s.all {
		q := &s.all[i]
		*q.in(&p) = min(max(q.start, q.bounds.From), q.bounds.To)
	}
	return p
}

// nuisance returns the free parameters that share a tape, and their axes.
func (s *space) nuisance() (free []*parameter, axes []climb.Axis) {
	for i := range s.all {
		if q := &s.all[i]; !q.fixed() && !q.places() {
			free = append(free, q)
			axes = append(axes, climb.Axis{Low: q.coordinate(q.bounds.From), High: q.coordinate(q.bounds.To), Scale: q.scale})
		}
	}
	return free, axes
}
