package ccf_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/lagcast/lagcast/fitter"
	"github.com/lagcast/lagcast/fitter/ccf"
	"github.com/lagcast/lagcast/sim/lightcurve"
)

// flare returns 100 nights of a source that flares on the given day.
func flare(day float64) lightcurve.Curve {
	var c lightcurve.Curve
	for t := 0.0; t < 100; t++ {
		c.Time = append(c.Time, t)
		c.Flux = append(c.Flux, 1+math.Exp(-(t-day)*(t-day)/50))
		c.Err = append(c.Err, 0.02)
	}
	return c
}

func ExampleMeasure() {
	m, err := ccf.Measure(flare(40), flare(52), ccf.Options{Method: ccf.ICCF, Lags: []float64{8, 10, 12, 14, 16}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("peak at %g d, R = %.2f\n", m.Peak, m.R)
	// Output: peak at 12 d, R = 1.00
}

func ExampleFit() {
	data := fitter.Data{Method: ccf.ICCF, Curves: []lightcurve.Curve{flare(40), flare(52)}}
	r, err := ccf.Fit(context.Background(), data, ccf.FitOptions{Lags: &fitter.Range{From: 0, To: 30}, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("centroid %.0f d\n", r.Summary.Lines[0].Lag.Median)
	// Output: centroid 12 d
}
