package fitter

import (
	"math"

	"github.com/lagcast/lagcast/fitter/internal/climb"
	"github.com/lagcast/lagcast/fitter/internal/kalman"
)

// surface is ln L plus the log prior, as a function of the free nuisance
// parameters at given lags and widths. It serves one goroutine.
type surface struct {
	*space
	like *Likelihood
	tape *kalman.Tape // of the lags and widths in params

	free    []*parameter
	axes    []climb.Axis
	params  Params // holds the fixed values; the rest is scratch
	logLike [lanes]float64
}

func newSurface(s *space, l *Likelihood) *surface {
	f := &surface{space: s, like: l, params: s.start()}
	f.free, f.axes = s.nuisance()
	return f
}

// place moves the surface to the lags and widths of lines.
func (f *surface) place(lines []Line) error {
	for i, l := range lines {
		f.params.Lines[i].Lag, f.params.Lines[i].Width = l.Lag, l.Width
	}
	f.tape = &f.like.tape
	return f.like.place(lines)
}

// coordinates returns the point of the surface that is nearest to p.
func (f *surface) coordinates(p Params) []float64 {
	x := make([]float64, len(f.free))
	for i, q := range f.free {
		x[i] = min(max(q.coordinate(*q.in(&p)), f.axes[i].Low), f.axes[i].High)
	}
	return x
}

// unpack sets params to x, and returns the log prior density of x, less a constant.
func (f *surface) unpack(x []float64) float64 {
	logPrior := 0.0
	for i, q := range f.free {
		value := x[i]
		if q.logarithmic() {
			value = math.Exp(value)
		}
		*q.in(&f.params) = value
		if q.prior != nil {
			logPrior += q.prior.logDensity(value)
		}
	}
	if f.strength != nil {
		for i, l := range f.params.Lines {
			if alpha := f.data.alpha(i-f.data.lineOf(0), f.params); alpha != 0 {
				logPrior += f.strength.logDensity(l.Amplitude/alpha) - math.Log(l.Amplitude)
			}
		}
	}
	return logPrior
}

// logDensity is that of ln x, less a constant.
func (n LogNormal) logDensity(x float64) float64 {
	z := math.Log(x/n.Median) / n.Scatter
	return -z * z / 2
}

// evaluate is a climb.Func for up to eight points. It leaves their ln L in logLike.
func (f *surface) evaluate(xs, values []float64) {
	n := len(f.free)
	for lane := range values {
		values[lane] = f.unpack(xs[lane*n : (lane+1)*n])
		f.like.set(lane, f.params)
	}
	f.like.filter.Run(f.tape, f.logLike[:len(values)])
	for lane := range values {
		values[lane] += f.logLike[lane]
	}
}

func (f *surface) climber() *climb.Climber { return climb.New(f.axes, lanes, f.evaluate) }

// summit climbs from p to the full precision, at the lags and widths of p. It
// returns the top and its height.
func (f *surface) summit(p Params) (Params, float64, error) {
	if err := f.place(p.Lines); err != nil {
		return p, 0, err
	}
	x := f.coordinates(p)
	value := f.climber().Climb(x, 1e-6)
	if !finite(value) {
		return p, 0, errSingular
	}
	f.unpack(x)
	return f.params.clone(), value, nil
}
