package grid

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lagcast/lagcast/sim"
	"github.com/lagcast/lagcast/sim/survey"
)

// Schedule is when one campaign observes, in realisation 0.
type Schedule struct {
	Continuum, Line []float64 // epochs, days
	Random          bool      // weather or jitter makes other realisations differ

	// Overlap is, against lag, the share of line epochs whose driving
	// continuum was observed.
	Overlap Curve
}

// Schedule returns the epochs of a cell's campaign. In a catalogue they are
// those of the first object that can be observed.
func (r *Results) Schedule(cell int) (Schedule, error) {
	c, err := r.cellAt(cell)
	if err != nil {
		return Schedule{}, err
	}
	u, err := r.s.setup(c)
	if err != nil {
		return Schedule{}, err
	}
	seen, err := u.observed(sim.Key{Seed: r.s.seed})
	if err != nil {
		return Schedule{}, err
	}
	grid := r.s.lagGrid(c.method, u)
	lags := floats.Span(make([]float64, 201), grid[0], grid[len(grid)-1])
	continuum, line := slices.Clone(seen.Continuum.Time), slices.Clone(seen.Line.Time)
	driver := continuum
	if c.method == OneBand {
		driver = line
	}
	return Schedule{continuum, line, u.random(), Curve{lags, survey.Overlap(driver, line, lags)}}, nil
}
