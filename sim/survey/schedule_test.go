package survey

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/lagcast/lagcast/sim"
)

func planned(p Plan) sim.Campaign {
	continuum, line, err := p.Times()
	return must(sim.Campaign{Continuum: Uniform(continuum, 0.01), Line: Uniform(line, 0.01)}, err)
}

func TestPlans(t *testing.T) {
	for _, tc := range []struct {
		plan            Plan
		continuum, line int
		first, last     float64
	}{
		{Plan{Cadence: 1, Baseline: 180}, 180, 180, 0, 179},
		{Plan{Cadence: 0.3, Baseline: 2.1}, 7, 7, 0, 1.8},
		{Plan{Cadence: 0.3, Baseline: 0.9}, 3, 3, 0, 0.6},
		{Plan{Cadence: 14, Season: 280, Years: 10}, 200, 200, 0, 9*Year + 266},
		{Plan{Cadence: 10, Season: 100, Baseline: 400}, 14, 14, 0, Year + 30},
		{Plan{Cadence: 100, Years: 2}, 8, 8, 0, 700},
		{Plan{Cadence: 2, LineCadence: 5, Baseline: 20, Lead: 7}, 13, 4, -6, 18},
		{Plan{Cadence: 50, Season: 300, Years: 2, Lead: 200}, 17, 12, -200, Year + 250},
	} {
		c := planned(tc.plan)
		times := c.Continuum.Time
		if len(times) != tc.continuum || len(c.Line.Time) != tc.line || c.Validate() != nil {
			t.Errorf("%+v: %d and %d epochs (%v)", tc.plan, len(times), len(c.Line.Time), c.Validate())
		}
		near(t, "the first epoch", times[0], tc.first, 0)
		near(t, "the last epoch", times[len(times)-1], tc.last, 1e-9)
	}
	for want, p := range map[string]Plan{
		"cadence is 0": {Baseline: 1}, "no length": {Cadence: 1}, "only one": {Cadence: 1, Baseline: 1, Years: 1},
		"whole number": {Cadence: 1, Years: 1.5}, "limit": {Cadence: 1e-20, Baseline: 1}, "season is NaN": {Cadence: 1, Years: 1, Season: math.NaN()},
	} {
		_, _, err := p.Times()
		fails(t, err, want)
	}
}

func TestWeatherComesInSharedSpells(t *testing.T) {
	weather := Conditions{Weather: 0.3, Spell: 4}
	var lost, lostTwice []float64
	for i := range 2000 {
		key := sim.Key{Seed: 1, Realization: i}
		c := must(weather.Apply(planned(Plan{Cadence: 1, LineCadence: 2, Baseline: 10, Lead: 10}), key.Stream("weather")))
		other := must(weather.Apply(planned(Plan{Cadence: 2, Baseline: 10}), key.Stream("weather")))
		single, double := 0.0, 0.0
		for day := -10.0; day < 9; day++ {
			seen := slices.Contains(c.Continuum.Time, day)
			if day >= 0 && int(day)%2 == 0 && (seen != slices.Contains(c.Line.Time, day) || seen != slices.Contains(other.Line.Time, day)) {
				t.Fatalf("day %g has different weather for different bands or cadences", day)
			}
			if !seen {
				single++
				if !slices.Contains(c.Continuum.Time, day+1) {
					double++
				}
			}
		}
		lost, lostTwice = append(lost, single/19), append(lostTwice, double/19)
	}
	// Within 4 standard errors, of which independent nights would be many away.
	mean, sd := stat.MeanStdDev(lost, nil)
	near(t, "the share lost", mean, 0.3, 4*stat.StdErr(sd, 2000))
	mean, sd = stat.MeanStdDev(lostTwice, nil)
	near(t, "the share lost two nights running", mean, 0.3*(0.3+0.7*math.Exp(-1/(4*0.7))), 4*stat.StdErr(sd, 2000))
	if !(mean-0.3*0.3 > 4*stat.StdErr(sd, 2000)) {
		t.Error("nights are lost independently")
	}
}

func TestJitterAndMoon(t *testing.T) {
	plan := planned(Plan{Cadence: 1, Baseline: 3000})
	c := must(Conditions{Jitter: 0.4}.Apply(plan, sim.Key{}.Stream("")))
	shifts := slices.Clone(c.Line.Time)
	for i := range shifts {
		shifts[i] -= plan.Line.Time[i]
	}
	if !slices.Equal(c.Continuum.Time, c.Line.Time) {
		t.Error("jitter parted the bands")
	}
	near(t, "the latest shift", slices.Max(shifts), 0.395, 0.005)
	near(t, "the earliest shift", slices.Min(shifts), -0.395, 0.005)
	if err := must(Conditions{Jitter: 5}.Apply(plan, sim.Key{}.Stream(""))).Validate(); err != nil {
		t.Error(err)
	}

	// The moon was full, and eclipsed, on MJD 59891.46 (2022 November 8).
	plan = sim.Campaign{Line: Uniform([]float64{59886, 59889, 59891, 59893, 59896}, 0.01)}
	if got := must(Conditions{MoonGap: 7, NewMoon: NewMoonMJD}.Apply(plan, nil)).Line.Time; !slices.Equal(got, []float64{59886, 59896}) {
		t.Errorf("kept %v", got)
	}
}

func TestOverlapShowsBlindSpots(t *testing.T) {
	c := planned(Plan{Cadence: 1, Season: 100, Years: 4})
	got := Overlap(c.Continuum.Time, c.Line.Time, []float64{0, 50, -50, 180, Year})
	if want := []float64{1, 0.5, 0.5, 0, 0.75}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestErrorsAndNights(t *testing.T) {
	near(t, "the error at the 5σ depth", VisitError("lsst_r", 24, 24)/FractionPerMag, math.Hypot(0.2, 0.005), 1e-12)
	near(t, "the error in u", VisitError("u", 21.5, 24)/FractionPerMag, math.Sqrt(0.0075*0.0075+0.002*0.1+0.038*0.01), 1e-12)
	e := Nightly([]Visit{{60000.98, 24}, {60001.04, 24}, {60001.97, 24}}, "r", 24)
	if len(e.Time) != 2 {
		t.Fatalf("nights at %v", e.Time)
	}
	near(t, "the night's time", e.Time[0], 60001.01, 1e-9)
	near(t, "the night's error", e.Error[0]/FractionPerMag, math.Sqrt(0.02+0.005*0.005), 1e-12)
	for _, name := range []string{"r", "R", "r_57", "lsst_r", "filters/lsst2023-r.ecsv"} {
		if bandOf(name) != "r" {
			t.Errorf("%s is band %s", name, bandOf(name))
		}
	}
}

func TestReadVisits(t *testing.T) {
	const mixed = "Filter;fiveSigmaDepth;MJD\nr;24,5;60002,1\ng;25;60000,1\nr;NaN;60003,1\nr;23,5;60001,1\n"
	visits, skipped, err := ReadVisits(strings.NewReader(mixed), "v", "lsst_r")
	if !slices.Equal(visits, []Visit{{60001.1, 23.5}, {60002.1, 24.5}}) || skipped != 1 {
		t.Errorf("got %v, %d skipped, %v", visits, skipped, err)
	}
	for want, text := range map[string]string{"mixes": mixed, "has no band": "mjd,depth,band\n1.5,24,r\n2.5,24,\n", "line 2": "60000.5 24\n60001.5 0.01\n", "no header": "60000.5 24 1\n60001.5 24 1\n"} {
		_, _, err := ReadVisits(strings.NewReader(text), "v", "")
		fails(t, err, want)
	}
	visits, _, err = ReadVisits(realText(t, "schedules/lsst_wfd_r.txt"), "r", "r")
	if err != nil || len(visits) != 210 {
		t.Errorf("%d visits, %v", len(visits), err)
	}
}
