package survey

import (
	"math"
	"slices"

	"github.com/lagcast/lagcast/sim/internal/night"
)

// Overlap returns, for each lag, the share of line epochs whose driving
// continuum was observed: those that, moved back by the lag, fall within the
// median night-to-night spacing of some continuum epoch. Its troughs are a
// schedule's blind spots. Times must ascend. Each lag is linear in the epochs.
func Overlap(continuum, line, lags []float64) []float64 {
	shares := make([]float64, len(lags))
	if len(continuum) == 0 {
		return shares
	}
	reach := nightlySpacing(continuum)
	for k, lag := range lags {
		seen, next := 0, 0
		for _, t := range line {
			t -= lag
			for next < len(continuum)-1 && continuum[next] <= t-reach {
				next++
			}
			if math.Abs(continuum[next]-t) < reach {
				seen++
			}
		}
		shares[k] = float64(seen) / float64(max(len(line), 1))
	}
	return shares
}

// nightlySpacing is the median time from one observed night's start to the
// next, or half a day if there is only one night.
func nightlySpacing(times []float64) float64 {
	var gaps []float64
	start := times[0]
	for i, n := range night.Number(times) {
		if n > len(gaps) {
			gaps = append(gaps, times[i]-start)
			start = times[i]
		}
	}
	if len(gaps) == 0 {
		return 0.5
	}
	slices.Sort(gaps)
	return gaps[(len(gaps)-1)/2]
}
