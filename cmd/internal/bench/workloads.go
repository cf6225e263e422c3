//go:build unix

package main

import (
	"slices"

	"github.com/lagcast/lagcast/fitter"
	"github.com/lagcast/lagcast/sim"
	"github.com/lagcast/lagcast/sim/lightcurve"
)

var methods = []fitter.Method{fitter.Spectroscopic, fitter.TwoBand, fitter.OneBand}

// workload is a source and when it is observed. The lags are not whole days,
// so that no window's edge falls on an epoch and saves an event.
type workload struct {
	name   string
	source sim.Source
	times  []float64
}

func workloads() []workload {
	source := func(tauD, lag, width float64) sim.Source {
		return sim.Source{Sigma: 0.2, TauD: tauD, Lag: lag, Width: width, LineStrength: 0.1, Alpha: 1, Host: 1}
	}
	// seasons spreads count epochs over years, each moved by up to jitter cadences.
	seasons := func(count, years int, cadence, jitter float64) []float64 {
		rng, each := sim.Key{}.Stream("epochs"), (count+years-1)/years
		times := make([]float64, count)
		for i := range times {
			times[i] = 365.25*float64(i/each) + cadence*(float64(i%each)+jitter*rng.Float64())
		}
		return times
	}
	return []workload{
		{"nightly", source(40, 20.3, 2), seasons(180, 1, 1, 0)},
		{"irregular", source(40, 20.3, 2), seasons(180, 1, 1, 1)},
		{"LSST", source(200, 100.3, 2), seasons(200, 10, 14, 0)},
		{"OGLE", source(350, 250.3, 9), seasons(618, 8, 3.1, 1)},
		{"1,800 epochs", source(40, 20.3, 2), seasons(1800, 1, 1, 0)},
	}
}

func nightly() workload { return workloads()[0] }

func (w workload) truth() fitter.Params {
	s := w.source
	return fitter.Params{Sigma: s.Sigma, TauD: s.TauD, Lines: []fitter.Line{{Lag: s.Lag, Width: s.Width, Amplitude: s.LineStrength, Alpha: 1}}}
}

func (w workload) mock(method fitter.Method, realization int) fitter.Data {
	epochs := sim.Epochs{Time: w.times, Error: slices.Repeat([]float64{0.01}, len(w.times))}
	m := must(sim.Draw(w.source, sim.Campaign{Continuum: epochs, Line: epochs}, sim.Key{Seed: 1, Realization: realization}))
	d := fitter.Data{Method: method, Curves: []lightcurve.Curve{m.Continuum, m.Band}}
	switch method {
	case fitter.Spectroscopic:
		d.Curves[1] = m.Line
	case fitter.OneBand:
		d.Curves = d.Curves[1:]
	}
	return d
}
