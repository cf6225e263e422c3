package mixing

import (
	"math"
	"math/rand/v2"
	"testing"
)

// An AR(1) chain with correlation ρ has (1 − ρ)/(1 + ρ) effective samples a step.
func TestAutoregressiveChains(t *testing.T) {
	const chains, length = 4, 20000
	rng := rand.New(rand.NewPCG(1, 1))
	for _, rho := range []float64{0, 0.5, 0.9} {
		values := make([]float64, chains*length)
		for i := 1; i < len(values); i++ {
			values[i] = rho*values[i-1] + math.Sqrt(1-rho*rho)*rng.NormFloat64()
		}
		rHat, effective := Measure(values, chains)
		if want := chains * length * (1 - rho) / (1 + rho); !(math.Abs(effective/want-1) <= 0.15 && rHat < 1.005) {
			t.Errorf("ρ = %g: R-hat %.4f, %.0f effective samples, want 1 and %.0f", rho, rHat, effective, want)
		}
		for i := range length {
			values[i]++
		}
		if rHat, effective := Measure(values, chains); !(rHat > 1.05 && effective < 200) {
			t.Errorf("ρ = %g, one chain astray: R-hat %.4f, %.0f effective samples", rho, rHat, effective)
		}
	}
}

func TestStuckChains(t *testing.T) {
	if rHat, effective := Measure(make([]float64, 400), 4); rHat != worstRHat || effective != 1 {
		t.Errorf("got R-hat %g and %g effective samples", rHat, effective)
	}
}
