package grid_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/lagcast/lagcast/grid"
)

func Example() {
	scenario, err := grid.Parse("example", []byte(`
		realizations = 100
		methods = ["two-band"]

		[source]
		sigma = 0.2
		tau_d = 40
		lag = 20
		line_strength = [0.001, 0.5]

		[campaign]
		cadence = 3
		baseline = 180
		error = 0.01
	`), grid.Overrides{Set: []string{"fit.nuisance=known"}})
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "lagcast")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)

	if err := grid.Run(context.Background(), scenario, dir, grid.RunOptions{}); err != nil {
		log.Panic(err)
	}
	results, err := grid.Open(dir)
	if err != nil {
		log.Panic(err)
	}
	for _, cell := range results.Cells {
		fmt.Printf("%s: mostly recovered: %v\n", scenario.Describe(cell.Index), cell.Recovered > 0.9)
	}
	// Output:
	// two-band, line_strength = 0.001: mostly recovered: false
	// two-band, line_strength = 0.5: mostly recovered: true
}
