package survey

import (
	"cmp"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/lagcast/lagcast/sim"
	"github.com/lagcast/lagcast/sim/internal/night"
)

// FractionPerMag turns a small change in magnitudes into a fraction of the flux.
const FractionPerMag = 0.4 * math.Ln10

// Visit is one exposure of a position in one band.
type Visit struct {
	Time  float64 // days
	Depth float64 // 5σ limiting magnitude of a point source
}

// The 5σ depths that are believed. Anything else is a placeholder or a mistake.
const minDepth, maxDepth = 5.0, 35.0

func sortVisits(visits []Visit) {
	slices.SortFunc(visits, func(a, b Visit) int {
		if a.Time != b.Time {
			return cmp.Compare(a.Time, b.Time)
		}
		return cmp.Compare(a.Depth, b.Depth)
	})
}

// bandOf reduces "r", "R", "r_57", "lsst_r", "filters/lsst2023-r.ecsv" and the
// like to "r".
func bandOf(name string) string {
	if ext := filepath.Ext(name); len(ext) > 1 && unicode.IsLetter(rune(ext[1])) {
		name = strings.TrimSuffix(filepath.Base(name), ext)
	}
	parts := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return strings.ContainsRune("_- ", r) })
	if len(parts) == 0 {
		return ""
	}
	if len(parts) > 1 && len(parts[0]) > 1 && len(parts[1]) == 1 && parts[1] >= "a" {
		return parts[1]
	}
	if len(parts[0]) == 1 {
		return parts[0]
	}
	return strings.Join(parts, "_")
}

// errorModel is the photometric error of LSST (Ivezić et al. 2019†).
type errorModel struct{ gamma, floor float64 }

func errorModelOf(band string) errorModel {
	switch bandOf(band) {
	case "u":
		return errorModel{gamma: 0.038, floor: 0.0075}
	case "z", "y":
		return errorModel{gamma: 0.039, floor: 0.0075}
	}
	return errorModel{gamma: 0.039, floor: 0.005}
}

// variance is the random part of one visit's squared error, in mag².
func (m errorModel) variance(magnitude, depth float64) float64 {
	x := math.Exp(FractionPerMag * (magnitude - depth))
	return (0.04-m.gamma)*x + m.gamma*x*x
}

// VisitError returns the fractional error of one visit of the given 5σ depth,
// by the LSST model (Ivezić et al. 2019†). band is a name such as "r" or
// "lsst_r"; any but u, z and y has the constants of g, r and i.
func VisitError(band string, magnitude, depth float64) float64 {
	m := errorModelOf(band)
	return FractionPerMag * math.Sqrt(m.floor*m.floor+m.variance(magnitude, depth))
}

// Nightly combines one band's visits, in order of time, into an epoch for each
// night, for a source of the given magnitude. A night is the half day from its
// first visit. Visits are weighted by the random part of [VisitError], which
// averages down; the systematic floor does not.
func Nightly(visits []Visit, band string, magnitude float64) sim.Epochs {
	model := errorModelOf(band)
	times := make([]float64, len(visits))
	for i, v := range visits {
		times[i] = v.Time
	}
	nights := night.Number(times)
	var e sim.Epochs
	for i := 0; i < len(visits); {
		first, weight, offset := i, 0.0, 0.0
		for ; i < len(visits) && nights[i] == nights[first]; i++ {
			w := 1 / model.variance(magnitude, visits[i].Depth)
			weight += w
			offset += w * (times[i] - times[first])
		}
		e.Time = append(e.Time, times[first]+offset/weight)
		e.Error = append(e.Error, FractionPerMag*math.Sqrt(model.floor*model.floor+1/weight))
	}
	return e
}
