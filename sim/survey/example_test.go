package survey_test

import (
	"fmt"
	"log"

	"github.com/lagcast/lagcast/sim/survey"
)

func ExamplePlan() {
	continuum, line, err := survey.Plan{Cadence: 14, Season: 280, Years: 10}.Times()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(line), "epochs; the second season starts on day", line[20])
	fmt.Println("overlap at lags 0 and 140:", survey.Overlap(continuum, line, []float64{0, 140}))
	// Output:
	// 200 epochs; the second season starts on day 365.25
	// overlap at lags 0 and 140: [1 0.68]
}

func ExampleTarget() {
	line, err := survey.LineNamed("Hα")
	if err != nil {
		log.Fatal(err)
	}
	target := survey.Target{Quasar: survey.Quasar{Redshift: 0.15, Luminosity: 1e44}, Line: line}
	lag, err := target.Derive(survey.Lag)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f d\n%s\n", lag, target.Origin(survey.Lag))
	// Output:
	// 38.7 d
	// from the Hbeta radius–luminosity relation of Bentz et al. 2013, assumed to hold for Halpha, at λLλ(5100 Å) = 1e+44 erg/s, times 1 + z
}

func ExampleBestPair() {
	if pair, ok := survey.BestPair(1.2, survey.Lines(), survey.Filters("lsst"), nil); ok {
		fmt.Printf("%s in %s at strength %.2f, against %s\n", pair.Line.Name, pair.LineBand.Name(), pair.Strength, pair.ContinuumBand.Name())
	}
	// Output: MgII in lsst_r at strength 0.05, against lsst_i
}
