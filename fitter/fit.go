package fitter

import (
	"cmp"
	"context"
	"math"

	"github.com/lagcast/lagcast/sim"
)

// The sets of random streams that a fit uses.
const (
	streamsJoint = iota
	streamsContinuum
	streamsNull
)

// Fit samples the posterior of the model of d (Zu et al. 2016, section 2).
//
// With two curves or more it first fits the continuum alone, and takes the 68%
// ranges of σ and τd as independent log-normal priors. It then scans each lag,
// and runs four chains that jump between the peaks of the scan until they have
// mixed, or else warns. That takes some thousands of batches of likelihoods.
// The result depends only on d and the options.
func Fit(ctx context.Context, d Data, o FitOptions) (*Result, error) {
	s, step, err := newFitSpace(d, o)
	if err != nil {
		return nil, err
	}
	plain := s.clone()
	joint := &sampler{space: s, step: step, wanted: cmp.Or(o.Samples, 1000), key: sim.Key{Seed: o.Seed, Set: streamsJoint}, workers: o.Workers}
	source := ""
	if len(d.Curves) > 1 && o.SigmaPrior == nil {
		source = ", from the continuum alone"
		if err := joint.learnContinuum(ctx); err != nil {
			return nil, err
		}
	}
	if err := joint.run(ctx); err != nil {
		return nil, err
	}

	r := &Result{Best: joint.around, Data: d, Chain: joint.chain, Seed: o.Seed, Kernel: Kernel()}
	if r.Summary, err = joint.summarise(o); err != nil {
		return nil, err
	}
	r.Summary.Priors = s.describe(source)
	for line := range d.NumLines() {
		r.Scans = append(r.Scans, joint.atlases[line].scan)
		if o.Null > 0 {
			key := sim.Key{Seed: o.Seed, Set: streamsNull, Object: line}
			if r.Summary.Lines[line].Null, err = nullTest(ctx, plain.pair(line), r.Scans[line].Lags, o, key); err != nil {
				return nil, err
			}
		}
	}
	if !o.NoPrediction {
		if r.Predictions, err = Predict(d, r.Best, fineGrid(d)); err != nil {
			return nil, err
		}
	}
	r.Summary.Warnings = warnings(r, s, o)
	return r, nil
}

// learnContinuum sets the priors on σ and τd from the first curve alone.
func (s *sampler) learnContinuum(ctx context.Context) error {
	alone := *s
	alone.space, alone.key.Set = s.continuum(), streamsContinuum
	if err := alone.run(ctx); err != nil {
		return err
	}
	for _, k := range []kind{kindSigma, kindTauD} {
		if q, e := s.find(k, 0), alone.estimate(k, 0); e.P84 > e.P16 {
			q.prior = &LogNormal{Median: math.Sqrt(e.P16 * e.P84), Scatter: math.Log(e.P84/e.P16) / 2}
			q.start = q.prior.Median
		}
	}
	return nil
}

// values returns the sample of a parameter.
func (s *sampler) values(k kind, index int) []float64 {
	return s.chain.values(s.find(k, index).name)
}

func (s *sampler) estimate(k kind, index int) Estimate {
	return estimate(s.values(k, index), *s.find(k, index).in(&s.around))
}

func (s *sampler) summarise(o FitOptions) (Summary, error) {
	sum := Summary{
		Method: s.data.Method, Redshift: o.Redshift, Sampler: s.diagnostics, Lines: []LineSummary{},
		Continuum: ContinuumSummary{s.estimate(kindSigma, 0), s.estimate(kindTauD, 0)},
	}
	for i, c := range s.data.Curves {
		sum.Points = append(sum.Points, c.Len())
		if o.ErrorScale {
			sum.ErrorScale = append(sum.ErrorScale, s.estimate(kindErrorScale, i))
		}
	}
	for i := range s.data.NumLines() {
		line, err := s.summariseLine(i, o)
		if err != nil {
			return sum, err
		}
		sum.Lines = append(sum.Lines, line)
	}
	var err error
	sum.LogLike, err = newLikelihood(s.data).LogLike(s.around)
	return sum, err
}

func (s *sampler) summariseLine(i int, o FitOptions) (LineSummary, error) {
	lags := s.values(kindLag, i)
	l := LineSummary{
		Method: s.data.LineMethod(i), Peaks: findPeaks(lags, s.step),
		Lag: s.estimate(kindLag, i), Width: s.estimate(kindWidth, i), Amplitude: s.estimate(kindAmplitude, i),
	}
	if l.Method == TwoBand {
		alphas, strengths := s.values(kindAlpha, i), make([]float64, len(lags))
		for k, a := range s.values(kindAmplitude, i) {
			strengths[k] = a / alphas[k]
		}
		l.Alpha = new(s.estimate(kindAlpha, i))
		l.Strength = new(estimate(strengths, l.Amplitude.Best/l.Alpha.Best))
	}
	var lineWidth *float64
	if n := len(o.LineWidths); n > 0 {
		lineWidth = &o.LineWidths[i%n]
	}
	var err error
	l.RestLag, l.Mass, err = RestFrame(lags, l.Lag.Best, o.Redshift, lineWidth)
	return l, err
}
