package sim

import (
	"math"
	"slices"

	"github.com/lagcast/lagcast/sim/internal/night"
)

// statedErrors returns the errors of a curve whose photon noise is that of
// flux, in units of the mean continuum. The continuum band has flux 1 + host,
// and fractional errors e.Error (Zu et al. 2016, section 3).
func statedErrors(e Epochs, host, flux float64) []float64 {
	scale := math.Sqrt((1 + host) * flux)
	errs := make([]float64, len(e.Error))
	for i, fraction := range e.Error {
		errs[i] = fraction * scale
	}
	return errs
}

// addOutliers gives each point, with chance share, extra noise of size errors.
// Every point takes the same draws, so a larger share keeps a smaller one's outliers.
func (c *curve) addOutliers(flux []float64, share, size float64, key Key) {
	rng := key.Stream("sim/outliers/" + c.name)
	for i := range flux {
		if u, z := rng.Float64(), rng.NormFloat64(); u < share {
			flux[i] += size * c.err[i] * z
		}
	}
}

// miscalibrate scales both bands by one random factor for each night.
func (m Mock) miscalibrate(sd float64, key Key) {
	times := slices.Concat(m.Continuum.Time, m.Band.Time)
	slices.Sort(times)
	nights := night.Number(times)
	rng := key.Stream("sim/calibration")
	gains := make([]float64, nights[len(nights)-1]+1)
	for i := range gains {
		gains[i] = 1 + sd*rng.NormFloat64()
	}
	scale := func(time, flux []float64) {
		at := 0
		for i, t := range time {
			for times[at] < t {
				at++
			}
			flux[i] *= gains[nights[at]]
		}
	}
	scale(m.Continuum.Time, m.Continuum.Flux)
	scale(m.Band.Time, m.Band.Flux)
}
