package survey

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// A flat ΛCDM universe, with round parameters.
const (
	hubble      = 70.0 // km/s/Mpc
	omegaMatter = 0.3

	lightSpeed = 299792.458            // km/s
	parsec     = 3.0856775814913673e18 // cm
)

// nodes and weights integrate over [0, 1].
var nodes, weights = func() (x, w [12]float64) {
	quad.Legendre{}.FixedLocations(x[:], w[:], 0, 1)
	return x, w
}()

// luminosityDistance is in cm, and good to 10⁻⁹ up to MaxRedshift.
func luminosityDistance(z float64) float64 {
	// With s = (1 + z)^−½ the integrand dz/E(z) is 2 ds/√(Ωm + ΩΛ·s⁶), which is nearly flat.
	span, sum := -math.Expm1(-math.Log1p(z)/2), 0.0
	for i, x := range nodes {
		s := 1 - span*x
		cube := s * s * s
		sum += weights[i] / math.Sqrt(omegaMatter+(1-omegaMatter)*cube*cube)
	}
	return (1 + z) * lightSpeed / hubble * 1e6 * parsec * 2 * span * sum
}

// zeroPoint returns the λLλ, in erg/s, of a source at distance cm that has AB
// magnitude 0 at an observed wavelength in Å. λLλ at the wavelength emitted is
// 4π·distance²·νf_ν, with no further factor of 1 + z.
func zeroPoint(distance, wavelength float64) float64 {
	const fluxDensity = 3631e-23 // erg/s/cm²/Hz
	return 4 * math.Pi * distance * distance * fluxDensity * lightSpeed * 1e13 / wavelength
}

// alongContinuum carries λLλ from one wavelength to another.
func alongContinuum(luminosity, from, to float64) float64 {
	return luminosity * math.Pow(to/from, 1+slopeLambda)
}
