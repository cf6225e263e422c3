package fitter

import (
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lagcast/lagcast/sim"
	"github.com/lagcast/lagcast/sim/lightcurve"
)

var thorough = flag.Bool("thorough", false, "run the statistical tests on many more mocks")

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // the command line may still change these
	_ = flag.Set("rapid.checks", "300")
	_ = flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

// mocks returns how many mocks a statistical test fits. Under -short, which
// serves the emulator and the race detector, the test is skipped.
func mocks(t *testing.T, quick, many int) int {
	if testing.Short() {
		t.Skip("a statistical test; not run under -short")
	}
	if *thorough {
		return many
	}
	return quick
}

// reporter is what testing.T and rapid.T share.
type reporter interface {
	Helper()
	Errorf(string, ...any)
	Fatalf(string, ...any)
}

func check(t reporter, err error) {
	if err != nil {
		t.Helper()
		t.Fatalf("%v", err)
	}
}

func near(t reporter, what string, got, want, tolerance float64) {
	if !(math.Abs(got-want) <= tolerance) {
		t.Helper()
		t.Errorf("%s: got %.12g, want %.12g ± %.2g", what, got, want, tolerance)
	}
}

func readColumns(t *testing.T, path string) lightcurve.Curve {
	text, err := os.ReadFile(path)
	check(t, err)
	var c lightcurve.Curve
	for line := range strings.Lines(string(text)) {
		var time, flux, e float64
		_, err := fmt.Sscan(line, &time, &flux, &e)
		check(t, err)
		c.Time, c.Flux, c.Err = append(c.Time, time), append(c.Flux, flux), append(c.Err, e)
	}
	return c
}

// realData reads public light curves that lie beside the repository.
func realData(t *testing.T, method Method, names ...string) Data {
	const folder = "../../shared/data/lightcurves"
	if _, err := os.Stat(folder); err != nil && os.Getenv("CI") != "true" {
		t.Skipf("needs the real light curves in %s", folder)
	}
	d := Data{Method: method}
	for _, name := range names {
		d.Curves = append(d.Curves, readColumns(t, filepath.Join(folder, name+".txt")))
	}
	return d
}

func paperSource(strength float64) sim.Source {
	return sim.Source{Sigma: 0.2, TauD: 40, Lag: 20, Width: 2, LineStrength: strength, Alpha: 1, Host: 1}
}

func truth(s sim.Source) Params {
	return Params{Sigma: s.Sigma, TauD: s.TauD, Lines: []Line{{s.Lag, s.Width, s.LineStrength * s.Alpha, s.Alpha}}}
}

func regular(step, end float64) []float64 {
	var grid []float64
	for i := 0.0; i*step < end; i++ {
		grid = append(grid, i*step)
	}
	return grid
}

func mockData(t reporter, method Method, s sim.Source, times []float64, fractionalError float64, realization int) Data {
	epochs := sim.Epochs{Time: times, Error: slices.Repeat([]float64{fractionalError}, len(times))}
	m, err := sim.Draw(s, sim.Campaign{Continuum: epochs, Line: epochs}, sim.Key{Seed: 1, Realization: realization})
	check(t, err)
	return Data{Method: method, Curves: map[Method][]lightcurve.Curve{
		Spectroscopic: {m.Continuum, m.Line}, TwoBand: {m.Continuum, m.Band}, OneBand: {m.Band}, Continuum: {m.Continuum},
	}[method]}
}

// nightly returns a mock of the paper's fiducial campaign.
func nightly(t reporter, method Method, strength float64, realization int) Data {
	return mockData(t, method, paperSource(strength), regular(1, 180), 0.01, realization)
}
