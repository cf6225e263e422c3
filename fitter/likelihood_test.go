package fitter

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lagcast/lagcast/fitter/internal/kalman"
	"github.com/lagcast/lagcast/sim/lightcurve"
)

// onEveryKernel returns ln L at p from each kernel that this CPU has. The
// other lanes hold other parameters, which must not matter.
func onEveryKernel(l *Likelihood, p Params, lane int) ([]float64, error) {
	if err := l.place(p.Lines); err != nil {
		return nil, err
	}
	for i := range lanes {
		other := p
		other.Sigma, other.TauD = math.NaN(), float64(i)
		l.set(i, other)
	}
	l.set(lane, p)
	var values []float64
	for k := range kalman.Kernels() {
		out := make([]float64, lanes)
		l.filter.RunOn(k, &l.tape, out)
		values = append(values, out[lane])
	}
	return values, nil
}

func TestReferenceCases(t *testing.T) {
	text, err := os.ReadFile("testdata/likelihood/cases.csv")
	check(t, err)
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	check(t, err)
	if len(rows) != 145 {
		t.Fatalf("%d cases, want 144", len(rows)-1)
	}
	paths := append(kalman.Kernels(), "dense")
	worst := make([]float64, len(paths))
	for n, row := range rows[1:] {
		d := Data{Method: Method(row[0])}
		for _, name := range strings.Fields(row[1]) {
			d.Curves = append(d.Curves, readColumns(t, filepath.Join("testdata/likelihood", name)))
		}
		var v [7]float64
		for i := range v {
			v[i], _ = strconv.ParseFloat(row[2+i], 64) // an empty alpha is unused
		}
		p := Params{Sigma: v[0], TauD: v[1], Lines: []Line{{v[2], v[3], v[4], v[5]}}}
		l, err := NewLikelihood(d)
		check(t, err)
		got, err := onEveryKernel(l, p, n%lanes)
		check(t, err)
		dense, err := DenseLogLike(d, p)
		check(t, err)
		for i, g := range append(got, dense) {
			near(t, fmt.Sprintf("%s, %s, %s", paths[i], row[1], row[9]), g, v[6], 1e-6)
			worst[i] = max(worst[i], math.Abs(g-v[6]))
		}
	}
	t.Logf("largest differences on %v: %.1e", paths, worst)
}

// randomProblem draws curves and parameters that favour ties, gaps and extremes.
func randomProblem(t *rapid.T) (Data, Params) {
	rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	d := Data{
		Method: rapid.SampledFrom([]Method{Spectroscopic, TwoBand, OneBand, Continuum}).Draw(t, "method"),
		Trend:  rapid.Bool().Draw(t, "trend"),
	}
	count := 1
	if d.Method == Spectroscopic || d.Method == TwoBand {
		count = rapid.IntRange(2, 4).Draw(t, "curves")
		for range count - 1 {
			d.LineMethods = append(d.LineMethods, []Method{Spectroscopic, TwoBand}[rng.IntN(2)])
		}
	}
	origin := rapid.SampledFrom([]float64{0, -20, 2450000}).Draw(t, "origin")
	whole := rapid.Bool().Draw(t, "whole days")
	days := func(scale float64) float64 {
		if whole {
			return math.Floor(scale * rng.Float64())
		}
		return scale * rng.Float64()
	}
	p := Params{Sigma: 0.05 + rng.Float64(), TauD: math.Pow(10, 6*rng.Float64()-1.5)}
	for range count {
		var c lightcurve.Curve
		now := origin + days(10)
		for i := range rapid.IntRange(MinPoints, 40).Draw(t, "points") {
			now += days([]float64{0, 2, 2, 4, 60}[rng.IntN(5)])
			if i == 1 {
				now++
			}
			c.Time, c.Flux, c.Err = append(c.Time, now), append(c.Flux, 3+0.1*rng.NormFloat64()), append(c.Err, 0.02+0.1*rng.Float64())
		}
		d.Curves = append(d.Curves, c)
		p.ErrorScale = append(p.ErrorScale, 0.5+rng.Float64())
	}
	for range d.NumLines() {
		width := []float64{0, 1e-14, 1e-7, 2 * days(3), days(50)}[rng.IntN(5)]
		p.Lines = append(p.Lines, Line{days([]float64{0, 4, 60, 900}[rng.IntN(4)]) - days(8), width, rng.Float64(), 2 * rng.Float64()})
	}
	return d, p
}

func TestFastEqualsDense(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d, p := randomProblem(t)
		want, err := DenseLogLike(d, p)
		check(t, err)
		l, err := NewLikelihood(d)
		check(t, err)
		got, err := onEveryKernel(l, p, rapid.IntRange(0, lanes-1).Draw(t, "lane"))
		check(t, err)
		for k, g := range got {
			near(t, kalman.Kernels()[k], g, want, 1e-7*max(1, math.Abs(want)/100))
		}
		if len(got) == 3 && got[0] != got[1] {
			t.Errorf("the vector kernels differ: %v and %v", got[0], got[1])
		}
	})
}

func TestBatchesEqualSinglesAndDoNotAllocate(t *testing.T) {
	l, err := NewLikelihood(nightly(t, TwoBand, 0.1, 0))
	check(t, err)
	var ps []Params
	for i := range 21 {
		ps = append(ps, Params{Sigma: 0.1 + 0.01*float64(i), TauD: 40, Lines: []Line{{float64(i / 11 * 20), 2, 0.1, 1}}})
	}
	got := make([]float64, len(ps))
	if n := testing.AllocsPerRun(3, func() { check(t, l.LogLikes(got, ps)) }); n != 0 {
		t.Errorf("%v allocations in a batch", n)
	}
	for i, p := range slices.Backward(ps) {
		want, err := l.LogLike(p)
		check(t, err)
		near(t, "batch", got[i], want, 0)
	}
}

func TestBadDataIsRefused(t *testing.T) {
	for want, spoil := range map[string]func(*Data, *Params){
		"unknown method":        func(d *Data, _ *Params) { d.Method = "two" },
		"takes one light curve": func(d *Data, _ *Params) { d.Method = OneBand },
		"ascending":             func(d *Data, _ *Params) { d.Curves[1].Time = slices.Clone(d.Curves[1].Flux) },
		"point 4":               func(d *Data, _ *Params) { d.Curves[0].Flux[3] = math.NaN() },
		"tau_d is 0":            func(_ *Data, p *Params) { p.TauD = 0 },
		"width not negative":    func(_ *Data, p *Params) { p.Lines[0].Width = -1 },
		"singular":              func(_ *Data, p *Params) { p.Sigma = 1e200 },
		"limit is 1500": func(d *Data, p *Params) {
			*d = mockData(t, TwoBand, paperSource(0.1), regular(1, 4000), 0.01, 0)
			p.Lines[0].Lag = 2000
		},
	} {
		d, p := nightly(t, TwoBand, 0.1, 0), truth(paperSource(0.1))
		spoil(&d, &p)
		l, err := NewLikelihood(d)
		if err == nil {
			_, err = l.LogLike(p)
		}
		if !errors.Is(err, ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want bad input that says %q", err, want)
		}
	}
}
