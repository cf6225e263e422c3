package grid

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/lagcast/lagcast/sim"
	"github.com/lagcast/lagcast/sim/survey"
)

func TestTelescopeTime(t *testing.T) {
	g := goal{exposure: 100, overhead: 50, efficiency: 0.5}
	c := sim.Campaign{Continuum: survey.Uniform([]float64{0, 1, 2, 3}, 0.01), Line: survey.Uniform([]float64{0.01, 2}, 0.005)}
	for m, seconds := range map[Method]float64{
		OneBand:       2 * (50 + 400),
		TwoBand:       2*(50+400+100) + 2*(50+100),
		Spectroscopic: 2*(50+800) + 2*(50+100),
	} {
		near(t, string(m), g.hours(m, c), seconds/3600, 1e-12)
	}
}

func TestPlannerNamesTheCheapestThatIsConfirmed(t *testing.T) {
	// Few mocks and many near-equal options make luck likely.
	rejected := 0
	for _, seed := range []string{"seed=1", "seed=2", "seed=3", "seed=4", "seed=5", "seed=6"} {
		r := results(t, mustParse(t, small, seed, "realizations=8", "goal.chance=0.7", `campaign.error={from=0.002, to=0.05, count=16, spacing="log"}`))
		p := r.Plans[0]
		if !p.Met || !slices.IsSortedFunc(p.Candidates, func(a, b Candidate) int { return int(math.Copysign(1, a.Hours-b.Hours)) }) {
			t.Fatalf("%s: %+v", seed, p)
		}
		for i, o := range p.Candidates {
			tried := i <= p.Choice && o.Success >= 0.7
			if tried == math.IsNaN(o.Confirmed) || (o.Confirmed >= 0.7) != (i == p.Choice) || o.Success != r.Cells[o.Cell].Recovered {
				t.Errorf("%s: option %d, with %d chosen: %+v", seed, i, p.Choice, o)
			}
			if o.Confirmed < 0.7 {
				rejected++
			}
		}
	}
	if rejected == 0 {
		t.Error("fresh mocks never overturned a lucky cell")
	}
}

func TestPlannerAdvisesWhenNothingMeetsTheGoal(t *testing.T) {
	r := results(t, mustParse(t, small, "realizations=200", "goal.chance=0.99", "source.lag=[10, 12]", "campaign.error=[0.015, 0.05]", "campaign.baseline=[120, 126]"))
	if len(r.Plans) != 2 {
		t.Fatalf("%d plans for two sources", len(r.Plans))
	}
	for _, p := range r.Plans {
		if nearest := p.Candidates[p.Choice]; p.Met || value(t, r, nearest.Cell, "error").Number != 0.015 {
			t.Errorf("got %+v", p)
		}
		mentions(t, []string{p.Advice}, "Changing error helps most: the step from 0.05 to 0.015")
		mentions(t, []string{p.Advice}, "below 0.015")
	}
}

func TestXiAndItsError(t *testing.T) {
	// Two-band lags scatter 1.25 times as much at equal error, so ξ is 0.8.
	errors, random := []float64{0.005, 0.01, 0.02}, rand.New(rand.NewPCG(3, 4))
	var xis, stated []float64
	for range 60 {
		lags := make([][]float64, 4)
		for range 200 {
			lags[0] = append(lags[0], 0.01*random.NormFloat64())
			z := random.NormFloat64()
			for i, e := range errors {
				lags[i+1] = append(lags[i+1], 1.25*e*z)
			}
		}
		e := Exposure{Error: 0.01, Efficiency: 0.5}
		e.measure(errors, lags, sim.Key{})
		near(t, "the time ratio", e.TimeRatio, 1/(e.Xi*e.Xi), 1e-12)
		xis, stated = append(xis, e.Xi), append(stated, e.XiErr)
	}
	mean, sd := stat.MeanStdDev(xis, nil)
	near(t, "ξ", mean, 0.8, 4*sd/math.Sqrt(60))
	near(t, "its stated error", stat.Mean(stated, nil), sd, 4*sd/math.Sqrt(2*60))
}

func TestExposureComparesLikeWithLike(t *testing.T) {
	r := results(t, mustParse(t, small, "realizations=200", "source.lag=[10, 12]", "campaign.error=[0.04, 0.01, 0.02]", "exposure.error=0.02"))
	if len(r.Exposures) != 2 {
		t.Fatalf("got %+v", r.Exposures)
	}
	if e := r.Exposures[1]; e.Reference != 10 || !slices.Equal(e.TwoBand, []int{9, 11, 7}) || !(math.Abs(e.Xi-1) <= 4*e.XiErr) {
		t.Errorf("got %+v", e)
	}
	e := Exposure{Error: 1}
	if e.measure([]float64{1, 2}, [][]float64{{0, 1}, {0, 2}, {0, 3}}, sim.Key{}); !math.IsNaN(e.Xi) || e.Note == "" {
		t.Errorf("with no crossing: %+v", e)
	}
}
