package grid

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lagcast/lagcast/sim/survey"
)

// StrengthCurve is the strength of one emission line in one band against redshift.
type StrengthCurve struct {
	Line, Band string
	Curve
}

const (
	strengthPoints = 1200
	maxStrengthZ   = 6.0
	maxBandsDrawn  = 12
)

// Strengths returns line strength against redshift for every line that crosses
// a band that the scenario names; nothing if it names none.
func (r *Results) Strengths() (curves []StrengthCurve) {
	if r.s == nil {
		return nil
	}
	bands, reach := r.s.bandsInUse()
	redshifts := floats.Span(make([]float64, strengthPoints+1), 0, reach)
	for _, band := range bands[:min(len(bands), maxBandsDrawn)] {
		for _, line := range survey.Lines() {
			c := Curve{redshifts, make([]float64, len(redshifts))}
			for i, z := range redshifts {
				c.Y[i] = band.Strength(line, z)
			}
			if floats.Max(c.Y) > 1e-3 {
				curves = append(curves, StrengthCurve{line.Name, band.Name(), c})
			}
		}
	}
	return curves
}

// bandsInUse returns the bands of the campaigns or catalogue, from blue to red,
// and a redshift well beyond the sources'.
func (s *Scenario) bandsInUse() ([]*survey.Filter, float64) {
	if c := s.catalog; c != nil {
		return c.bands, max(c.redshifts.To, 0.1)
	}
	named, highest := map[string]*survey.Filter{}, math.Inf(-1)
	for i := 0; i < len(s.ids); i += len(s.methods) * len(s.fit.stacks) {
		u := &setup{point: s.point(s.cell(i)), s: s}
		t := u.givenTarget()
		for _, band := range []*survey.Filter{t.ContinuumBand, t.LineBand} {
			if band != nil {
				named[band.Name()] = band
			}
		}
		if u.has(kRedshift) {
			highest = max(highest, t.Redshift)
		}
	}
	bands := slices.SortedFunc(maps.Values(named), func(a, b *survey.Filter) int {
		return cmp.Or(cmp.Compare(a.Wavelength(), b.Wavelength()), cmp.Compare(a.Name(), b.Name()))
	})
	if highest < 0 {
		return bands, maxStrengthZ
	}
	return bands, 2*highest + 0.3
}
