package sim_test

import (
	"fmt"
	"log"

	"github.com/lagcast/lagcast/sim"
)

func ExampleGenerator() {
	source := sim.Source{Sigma: 0.2, TauD: 40, Lag: 20, Width: 2, LineStrength: 0.1, Alpha: 1, Host: 1}
	epochs := sim.Epochs{Time: []float64{0, 1, 2}, Error: []float64{0.01, 0.01, 0.02}}
	g, err := sim.NewGenerator(source, sim.Campaign{Continuum: epochs, Line: epochs})
	if err != nil {
		log.Fatal(err)
	}
	mock := g.Draw(sim.Key{Seed: 1, Realization: 7})
	fmt.Printf("%d points, errors %.3f\n", mock.Band.Len(), mock.Band.Err)
	// Output: 3 points, errors [0.020 0.020 0.041]
}
