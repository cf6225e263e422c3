package grid

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lagcast/lagcast/fitter"
	"github.com/lagcast/lagcast/fitter/ccf"
	"github.com/lagcast/lagcast/grid/internal/store"
	"github.com/lagcast/lagcast/sim"
	"github.com/lagcast/lagcast/sim/lightcurve"
)

// bench draws and fits the mocks of one cell, or of one object of a catalogue.
// It serves one goroutine.
type bench struct {
	s *Scenario
	cell
	*setup
	object int // its place in a catalogue

	lags, widths []float64
	scanner      *fitter.Scanner // nil for a method with no likelihood
}

func (s *Scenario) newBench(c cell, u *setup, object int) (*bench, error) {
	b := &bench{s: s, cell: c, setup: u, object: object, lags: s.lagGrid(c.method, u), widths: s.fit.widths}
	if b.widths == nil {
		b.widths = []float64{u.quasar.Width}
	}
	if !c.method.HasLikelihood() {
		return b, nil
	}
	options := fitter.ScanOptions{Lags: b.lags, Widths: b.widths}
	if s.fit.known() {
		options.Known = b.truth()
	}
	var err error
	b.scanner, err = fitter.NewScanner(options)
	return b, err
}

// lagGrid returns the lags that a method searches.
func (s *Scenario) lagGrid(m Method, u *setup) []float64 {
	switch {
	case s.fit.lags == nil && m == OneBand:
		return fitter.DefaultLags(u.planned.Line.Time)
	case s.fit.lags == nil:
		return fitter.DefaultLags(u.planned.Continuum.Time, u.planned.Line.Time)
	}
	lags := slices.Clone(s.fit.lags)
	if s.fit.relative {
		floats.Scale(u.quasar.Lag, lags)
	}
	if m == OneBand {
		lags = slices.DeleteFunc(lags, func(lag float64) bool { return lag < 0 })
	}
	return lags
}

// truth returns the parameters behind the mocks, as the method's model has them.
func (b *bench) truth() *fitter.Params {
	q := b.quasar
	line := fitter.Line{Lag: q.Lag, Width: q.Width, Amplitude: q.LineStrength * q.Alpha, Alpha: q.Alpha}
	if b.method == OneBand { // αc + l is read as c′ + l, with c′ = αc
		q.Sigma, line.Amplitude = q.Sigma*q.Alpha, q.LineStrength
	}
	return &fitter.Params{Sigma: q.Sigma, TauD: q.TauD, Lines: []fitter.Line{line}}
}

// key names the random streams of one member of one realisation's stack.
func (b *bench) key(set, realization, member int) sim.Key {
	return sim.Key{Seed: b.s.seed, Set: set, Object: b.object + member, Realization: realization}
}

// draw returns the mock for a key.
func (b *bench) draw(key sim.Key) (mock sim.Mock, err error) {
	q, silent := b.quasar, 0
	if key.Set == setNull {
		q.LineStrength, silent = 0, 1
	}
	scattered := b.s.fit.scatter > 0
	if scattered {
		q.Lag *= math.Pow(10, b.s.fit.scatter*key.Stream("lag scatter").NormFloat64())
	}
	if scattered || b.random() || b.s.catalog != nil {
		campaign, err := b.observed(key)
		if err != nil {
			return mock, err
		}
		return sim.Draw(q, campaign, key)
	}
	if b.generators[silent] == nil {
		if b.generators[silent], err = sim.NewGenerator(q, b.planned); err != nil {
			return mock, err
		}
	}
	return b.generators[silent].Draw(key), nil
}

// data returns the curves of a mock that the method uses. A mock that cannot be
// drawn, as when weather takes every visit, has empty curves, which fail its fit.
func (b *bench) data(key sim.Key) fitter.Data {
	mock, _ := b.draw(key)
	curves := []lightcurve.Curve{mock.Continuum, mock.Band}
	switch b.method {
	case OneBand:
		curves = curves[1:]
	case Spectroscopic, ICCF:
		curves[1] = mock.Line
	}
	return fitter.Data{Method: fitter.Method(b.method), Curves: curves}
}

// fit is the answer from one realisation.
type fit struct {
	outcome
	curve   fitter.LagCurve // ln L; empty without a likelihood
	samples []float64       // of the lag, from a posterior
	err     error           // why it failed
}

// run fits a span of realisations of one set.
func (b *bench) run(ctx context.Context, set int, span store.Span) (r record, err error) {
	err = b.each(ctx, set, span, func(f fit) {
		if f.err != nil {
			f.outcome = outcome{math.NaN(), math.NaN(), math.NaN(), 0}
			r.fault = cmp.Or(r.fault, f.err.Error())
		} else if set == setMain && b.scanner != nil && b.s.catalog == nil {
			r.addCurve(b.lags, f.curve.LogLike)
		}
		r.outcomes = append(r.outcomes, f.outcome)
	})
	return r, err
}

// each passes on the fit of each realisation in turn. Its only error is the context's.
func (b *bench) each(ctx context.Context, set int, span store.Span, yield func(fit)) error {
	if b.scanner == nil {
		for i := int(span.From); i < int(span.To) && ctx.Err() == nil; i++ {
			yield(b.correlate(b.key(set, i, 0)))
		}
		return ctx.Err()
	}
	batch := 1
	if b.s.fit.known() {
		batch = 8 // the mocks that a scanner takes in one pass
	}
	var p product
	for at, end := int(span.From)*b.stack, int(span.To)*b.stack; at < end && ctx.Err() == nil; at += batch {
		data := make([]fitter.Data, min(batch, end-at))
		for i := range data {
			data[i] = b.data(b.key(set, (at+i)/b.stack, (at+i)%b.stack))
		}
		profiles, errs := b.scanner.Scan(data...)
		for i := range data {
			if p.add(profiles[i], errs[i], b.s.fit.scatter); (at+i+1)%b.stack == 0 {
				yield(b.conclude(ctx, b.key(set, (at+i)/b.stack, 0), data[i], &p))
				p = product{}
			}
		}
	}
	return ctx.Err()
}

// product multiplies the likelihoods of the members of a stack.
type product struct {
	loglike []float64
	noEcho  float64
	waiting []fitter.StackObject // not yet in loglike
	err     error
}

// stackBatch members share the cost of preparing for intrinsic scatter.
const stackBatch = 64

func (p *product) add(profile fitter.Profile, err error, scatter float64) {
	if p.err = cmp.Or(p.err, err); p.err != nil {
		return
	}
	p.noEcho += profile.NoEcho
	if p.waiting = append(p.waiting, fitter.StackObject{Scan: profile.LagCurve}); len(p.waiting) == stackBatch {
		p.flush(scatter)
	}
}

func (p *product) flush(scatter float64) {
	if p.err != nil || len(p.waiting) == 0 {
		return
	}
	stacked, err := fitter.Stack(p.waiting, fitter.StackOptions{Scatter: scatter})
	switch p.waiting, p.err = nil, err; {
	case err != nil:
	case p.loglike == nil:
		p.loglike = stacked.Scan.LogLike
	default:
		floats.Add(p.loglike, stacked.Scan.LogLike)
	}
}

// noEvidence is the gain in ln L below which rounding could decide a comparison.
const noEvidence = 1e-6

// conclude turns one realisation's likelihood into its answer.
func (b *bench) conclude(ctx context.Context, key sim.Key, data fitter.Data, p *product) fit {
	if p.flush(b.s.fit.scatter); p.err != nil {
		return fit{err: p.err}
	}
	f, ties := fit{curve: fitter.LagCurve{Lags: b.lags, LogLike: p.loglike}}, key.Stream("ties")
	f.Tie = ties.Float64()
	f.Lag = f.curve.Best(ties.Float64())
	f.Credibility = f.curve.Credibility(b.quasar.Lag, ties.Float64())
	if f.Evidence = floats.Max(p.loglike) - p.noEcho; math.Abs(f.Evidence) < noEvidence {
		f.Evidence = 0
	}
	if !b.s.fit.Posterior || key.Set == setNull {
		return f
	}
	result, err := b.posterior(ctx, key, data, false)
	if err != nil {
		return fit{err: err}
	}
	f.samples = slices.Sorted(slices.Values(result.Lags(0)))
	f.Lag = quantile(f.samples, 0.5)
	below, _ := slices.BinarySearch(f.samples, b.quasar.Lag)
	f.Credibility = math.Abs(2*float64(below)/float64(len(f.samples)) - 1) // of the central interval
	return f
}

// posterior samples one mock's posterior under the scenario's [fit] table.
func (b *bench) posterior(ctx context.Context, key sim.Key, data fitter.Data, predict bool) (*fitter.Result, error) {
	o := fitter.FitOptions{
		Lags:    &fitter.Range{From: b.lags[0], To: b.lags[len(b.lags)-1]},
		LagStep: b.lags[1] - b.lags[0],
		Width:   &fitter.Range{From: slices.Min(b.widths), To: slices.Max(b.widths)},
		Samples: b.s.fit.samples, NoPrediction: !predict,
		Seed: key.Stream("posterior").Uint64(), Workers: 1,
	}
	if b.s.fit.known() {
		hold := func(name string, value float64) {
			o.Constraints = append(o.Constraints, fitter.Constraint{Name: name, Range: fitter.Range{From: value, To: value}})
		}
		truth := b.truth()
		hold("sigma", truth.Sigma)
		hold("tau_d", truth.TauD)
		hold("amplitude", truth.Lines[0].Amplitude)
		if b.method == TwoBand {
			hold("alpha", truth.Lines[0].Alpha)
		}
	}
	return fitter.Fit(ctx, data, o)
}

func (b *bench) correlate(key sim.Key) fit {
	data := b.data(key)
	options := ccf.Options{Method: data.Method, Lags: b.lags}
	if b.method == CZ13 {
		options.ContinuumLags = b.s.fit.continuumLags
	}
	m, err := ccf.Measure(data.Curves[0], data.Curves[1], options)
	f := fit{outcome: outcome{m.Lag, math.NaN(), m.R, key.Stream("ties").Float64()}, err: err}
	if b.method == CZ13 { // R is high with no line at all
		f.Evidence = m.LineShare
	}
	return f
}
