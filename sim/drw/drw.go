// Package drw gives the covariance of a damped random walk and of its top-hat
// echoes (Zu, Kochanek & Peterson 2011; Zu et al. 2016, section 2).
package drw

import "math"

// Process is a damped random walk c(t), with covariance σ² exp(−|Δt|/τd).
type Process struct {
	Sigma float64 // standard deviation, in flux units
	TauD  float64 // damping time, days; above zero
}

// Window is Weight times the mean of c over [t − Lag − Width/2, t − Lag + Width/2].
// A Width of zero is a delta function. Times are in days.
type Window struct {
	Weight, Lag, Width float64
}

// Response describes a light curve as a sum of windows on c. The continuum is
// Response{{Weight: 1}}; a band that holds a line is
// Response{{Weight: alpha}, {Weight: amplitude, Lag: lag, Width: width}}.
type Response []Window

// Cov returns the covariance of curve a at time ta with curve b at time tb.
// It keeps full relative precision for any width and damping time, and costs
// a few exponentials for each pair of windows.
func (p Process) Cov(a Response, ta float64, b Response, tb float64) float64 {
	sum := 0.0
	for _, u := range a {
		for _, v := range b {
			apart := math.Abs((ta - tb) - (u.Lag - v.Lag))
			sum += u.Weight * v.Weight * correlation(apart/p.TauD, u.Width/p.TauD, v.Width/p.TauD)
		}
	}
	return p.Sigma * p.Sigma * sum
}

// correlation is the mean of exp(−|s − t|) over two windows of widths u and v
// whose centres are d ≥ 0 apart. The textbook form is a second difference that
// cancels for narrow windows, so the windows are cut where they overlap and
// only positive terms are added.
func correlation(d, u, v float64) float64 {
	if u < v {
		u, v = v, u
	}
	if gap := d - (u+v)/2; gap >= 0 {
		return math.Exp(-gap) * meanDecay(u) * meanDecay(v)
	}
	if u < 1e-17 { // below rounding error, and squares of it may underflow
		return 1
	}
	left, right := (u-v)/2+d, (u-v)/2-d // how far u reaches past each end of v
	if right >= 0 {
		return (v*meanSelf(v) + (decay(left)+decay(right))*meanDecay(v)) / u
	}
	shared := v + right
	return (shared*shared*meanSelf(shared) + decay(left)*decay(v) + decay(shared)*decay(-right)) / u / v
}

// decay is the integral of exp(−t) over [0, x].
func decay(x float64) float64 { return -math.Expm1(-x) }

// meanDecay is the mean of exp(−t) over [0, x].
func meanDecay(x float64) float64 {
	if x == 0 {
		return 1
	}
	return decay(x) / x
}

// meanSelf is the mean of exp(−|s − t|) over [0, x]², 2(x − 1 + exp(−x))/x².
func meanSelf(x float64) float64 {
	if x > 0.3 {
		return 2 * (x - decay(x)) / (x * x)
	}
	sum := 1.0
	for n := 14.0; n >= 3; n-- {
		sum = 1 - x/n*sum
	}
	return sum
}

// Step is the exact move of a process across a gap. With e₁ and e₂ drawn from
// a zero-mean Gaussian, c becomes Decay·c + e₁, and the integral of c over the
// gap is Carry·c + e₂.
type Step struct {
	Decay, Carry float64
	VarPoint     float64 // variance of e₁
	Cov          float64 // covariance of e₁ and e₂
	VarIntegral  float64 // variance of e₂
}

// Step returns the move across gap ≥ 0 days.
func (p Process) Step(gap float64) Step {
	x := gap / p.TauD
	e := decay(x)
	variance := p.Sigma * p.Sigma
	// The bracket is (2x − 3 + 4φ − φ²)/x², with φ = 1 − e.
	bracket := x * (2./3 - x*(1./2-x*(7./30-x*(1./12-x*31/1260))))
	if x > 1e-3 {
		bracket = meanSelf(x) - (e/x)*(e/x)
	}
	return Step{
		Decay:       1 - e,
		Carry:       p.TauD * e,
		VarPoint:    variance * e * (2 - e),
		Cov:         variance * p.TauD * e * e,
		VarIntegral: variance * gap * gap * bracket,
	}
}
