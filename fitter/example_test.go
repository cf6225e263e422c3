package fitter_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lagcast/lagcast/fitter"
	"github.com/lagcast/lagcast/sim"
	"github.com/lagcast/lagcast/sim/lightcurve"
)

// observe returns two bands of a quasar whose line lags by 20 days. For real
// data, use package lightcurve to read files.
func observe(object int) fitter.Data {
	var epochs sim.Epochs
	for day := 0.0; day < 180; day += 2 {
		epochs.Time, epochs.Error = append(epochs.Time, day), append(epochs.Error, 0.005)
	}
	source := sim.Source{Sigma: 0.2, TauD: 40, Lag: 20, Width: 2, LineStrength: 0.5, Alpha: 1, Host: 1}
	mock, err := sim.Draw(source, sim.Campaign{Continuum: epochs, Line: epochs}, sim.Key{Seed: 1, Object: object})
	if err != nil {
		log.Fatal(err)
	}
	return fitter.Data{Method: fitter.TwoBand, Curves: []lightcurve.Curve{mock.Continuum, mock.Band}}
}

func ExampleFit() {
	result, err := fitter.Fit(context.Background(), observe(0), fitter.FitOptions{Lags: &fitter.Range{From: 0, To: 40}})
	if err != nil {
		log.Fatal(err)
	}
	line := result.Summary.Lines[0]
	fmt.Printf("lag %.0f d, line strength %.1f, %d peak\n", line.Lag.Median, line.Strength.Median, len(line.Peaks))
	// Output: lag 20 d, line strength 0.5, 1 peak
}

func ExampleLikelihood() {
	likelihood, err := fitter.NewLikelihood(observe(0))
	if err != nil {
		log.Fatal(err)
	}
	at := func(lag float64) fitter.Params {
		return fitter.Params{Sigma: 0.2, TauD: 40, Lines: []fitter.Line{{Lag: lag, Width: 2, Amplitude: 0.5, Alpha: 1}}}
	}
	logLikes := make([]float64, 2)
	if err := likelihood.LogLikes(logLikes, []fitter.Params{at(20), at(10)}); err != nil {
		log.Fatal(err)
	}
	fmt.Println("20 d is likelier than 10 d:", logLikes[0] > logLikes[1])
	// Output: 20 d is likelier than 10 d: true
}

func ExampleStack() {
	scanner, err := fitter.NewScanner(fitter.ScanOptions{Lags: []float64{5, 10, 15, 20, 25, 30}, Widths: []float64{2}})
	if err != nil {
		log.Fatal(err)
	}
	profiles, errs := scanner.Scan(observe(0), observe(1), observe(2))
	var objects []fitter.StackObject
	for i, p := range profiles {
		if errs[i] != nil {
			log.Fatal(errs[i])
		}
		objects = append(objects, fitter.StackObject{Scan: p.LagCurve})
	}
	stacked, err := fitter.Stack(objects, fitter.StackOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%g d from %d objects\n", stacked.Lag.Best, stacked.Objects)
	// Output: 20 d from 3 objects
}

func ExamplePredict() {
	p := fitter.Params{Sigma: 0.2, TauD: 40, Lines: []fitter.Line{{Lag: 20, Width: 2, Amplitude: 0.5, Alpha: 1}}}
	predictions, err := fitter.Predict(observe(0), p, []float64{90, 400})
	if err != nil {
		log.Fatal(err)
	}
	sd := predictions[0].Total.SD
	fmt.Printf("the continuum is known to %.2f on a night observed, and to %.1f long after\n", sd[0], sd[1])
	// Output: the continuum is known to 0.01 on a night observed, and to 0.2 long after
}
