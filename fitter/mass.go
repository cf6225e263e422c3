package fitter

import (
	"math"

	"github.com/lagcast/lagcast/sim"
)

// The mean virial factor for a line dispersion, and its error (Grier et al. 2013).
const virialFactor, virialError = 4.31, 1.05

// massUnit is c × 1 day × (1 km/s)² / G, in solar masses.
const massUnit = 299792458.0 * 86400 * 1e6 / 1.3271244e20

func validateLineWidth(v float64) error {
	if !(v >= 10 && v <= 1e5) {
		return badInput("the line width is %g; give the line dispersion in km/s, from 10 to 100000", v)
	}
	return nil
}

// RestLag returns the lag in the rest frame of an object at a redshift, given a
// sample of observed-frame lags and the best of them.
func RestLag(lags []float64, best, redshift float64) (Estimate, error) {
	if err := validateRedshift(redshift); err != nil {
		return Estimate{}, err
	}
	if len(lags) == 0 {
		return Estimate{}, badInput("the sample of lags is empty")
	}
	e, stretch := estimate(lags, best), 1+redshift
	return Estimate{e.Best / stretch, e.Median / stretch, e.P16 / stretch, e.P84 / stretch}, nil
}

// Mass returns the black hole's mass in solar masses, f·c·τ·ΔV²/G with the
// rest-frame lag τ (Zu et al. 2016, equation 1). Its other arguments are those of
// [RestLag], and ΔV is the line dispersion in km/s. The interval includes the
// error of f = 4.31 ± 1.05, but none for ΔV.
func Mass(lags []float64, best, redshift, lineWidth float64) (Estimate, error) {
	rest, err := RestLag(lags, best, redshift)
	if err == nil {
		err = validateLineWidth(lineWidth)
	}
	if err != nil {
		return Estimate{}, err
	}
	product, rng := massUnit*lineWidth*lineWidth, sim.Key{}.Stream("virial factor")
	masses := make([]float64, max(len(lags), 50_000))
	for i := range masses {
		masses[i] = math.Abs(virialFactor+virialError*rng.NormFloat64()) * product * lags[i%len(lags)] / (1 + redshift)
	}
	return estimate(masses, virialFactor*product*rest.Best), nil
}
