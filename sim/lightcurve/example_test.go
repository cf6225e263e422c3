package lightcurve_test

import (
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/lagcast/lagcast/sim/lightcurve"
)

func ExampleLoad() {
	set, err := lightcurve.Load([]string{"continuum.txt", "r_band.csv"}, lightcurve.LoadOptions{
		Units:       []lightcurve.Units{lightcurve.Flux, lightcurve.Mag},
		TimeOffsets: []float64{0, 2400000.5}, // JD, and MJD
	})
	if err != nil {
		log.Fatal(err)
	}
	for i, c := range set.Curves {
		fmt.Println(set.Names[i], c.Len())
	}
}

func ExampleRead() {
	const file = `MJD;Mag;Mag err
58001,2;16,4;0,01
58002,3;99,99;99,99
58003,1;13,9;0,01
`
	set, err := lightcurve.Read(strings.NewReader(file), "g.csv", lightcurve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f %.1f\n", set.Curves[0].Time, set.Curves[0].Flux)
	fmt.Println(strings.Join(set.Notes, "\n"))
	// Output:
	// [58001.2 58003.1] [1.0 10.0]
	// g.csv: dropped 1 of 3 rows: 1 with a placeholder such as -99 or 99.99 (first on line 3)
	// g.csv: magnitudes converted to flux, with magnitude 16.4 as 1 (mJy, for AB magnitudes)
}

func ExampleReadEpochs() {
	epochs, err := lightcurve.ReadEpochs(strings.NewReader("2024-03-01\n2024-03-04T06:00\n"), "nights.txt", lightcurve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(epochs.Time)
	// Output: [60370 60373.25]
}

func ExampleWrite() {
	c := lightcurve.Curve{Time: []float64{2458000.5, 2458001.5}, Flux: []float64{3.1e-15, 3.25e-15}, Err: []float64{4e-17, 5e-17}}
	if err := lightcurve.Write(os.Stdout, c, "continuum at 5100 Å"); err != nil {
		log.Fatal(err)
	}
	// Output:
	// # continuum at 5100 Å
	// # time flux error
	// 2458000.5 3.1e-15 4e-17
	// 2458001.5 3.25e-15 5e-17
}

func ExampleWriteJavelin() {
	continuum := lightcurve.Curve{Time: []float64{0, 1}, Flux: []float64{1, 1.1}, Err: []float64{0.01, 0.01}}
	line := lightcurve.Curve{Time: []float64{0.5}, Flux: []float64{0.2}, Err: []float64{0.02}}
	if err := lightcurve.WriteJavelin(os.Stdout, continuum, line); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 2
	// 2
	// 0 1 0.01
	// 1 1.1 0.01
	// 1
	// 0.5 0.2 0.02
}
