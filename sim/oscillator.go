package sim

import (
	"math"
	"math/rand/v2"
)

// oscillator is the stationary solution of x″ + x′/quality + x = white noise,
// with time in units of 1/omega, scaled to standard deviation sigma.
type oscillator struct{ sigma, omega, quality float64 }

// newOscillator returns the oscillator whose slowest mode falls by e in tauD.
func newOscillator(sigma, tauD, quality float64) oscillator {
	omega := 2 * quality / tauD
	if quality < 0.5 {
		omega = (1 + math.Sqrt(1-4*quality*quality)) / (2 * quality * tauD)
	}
	return oscillator{sigma, omega, quality}
}

// cachedMoves bounds the moves kept during a draw. A regular schedule has few
// distinct gaps, and an irregular one gains nothing from keeping them.
const cachedMoves = 512

func (o oscillator) start(rng *rand.Rand) (float64, advance) {
	state := [3]float64{rng.NormFloat64(), rng.NormFloat64()} // x, x′ and ∫x
	moves := map[float64]*move{}
	return o.sigma * state[0], func(gap float64) (float64, float64) {
		m := moves[gap]
		if m == nil {
			m = o.move(gap * o.omega)
			if len(moves) < cachedMoves {
				moves[gap] = m
			}
		}
		x, v := state[0], state[1]
		z0, z1, z2 := rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()
		for i := range state {
			state[i] = m.carry[i][0]*x + m.carry[i][1]*v + m.noise[i][0]*z0 + m.noise[i][1]*z1 + m.noise[i][2]*z2
		}
		return o.sigma * state[0], o.sigma * state[2] / o.omega
	}
}

// move takes the state (x, x′, ∫x) across a gap, to carry·state + noise·z for
// unit Gaussians z.
type move struct{ carry, noise matrix }

// move sums Taylor series over a small part of the gap h, then doubles that
// part. Unlike the closed forms, this neither cancels for short gaps nor has a
// special case at critical damping.
func (o oscillator) move(h float64) *move {
	const order = 12
	drift := matrix{{0, 1, 0}, {-1, -1 / o.quality, 0}, {1, 0, 0}}
	_, exponent := math.Frexp(8 * h * (1 + 1/o.quality))
	doublings := max(exponent, 0)
	h = math.Ldexp(h, -doublings)

	carry := matrix{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
	cov := matrix{1: {1: 2 * h / o.quality}}
	carryTerm, covTerm := carry, cov
	for n := 1.0; n <= order; n++ {
		a, b := drift.times(&carryTerm), drift.times(&covTerm)
		forCarry, forCov := h/n, h/(n+1)
		for i := range 3 {
			for j := range 3 {
				carryTerm[i][j] = a[i][j] * forCarry
				covTerm[i][j] = (b[i][j] + b[j][i]) * forCov
				carry[i][j] += carryTerm[i][j]
				cov[i][j] += covTerm[i][j]
			}
		}
	}
	for range doublings {
		a := carry.times(&cov)
		for i := range 3 {
			for j := range 3 {
				cov[i][j] += a[i][0]*carry[j][0] + a[i][1]*carry[j][1] + a[i][2]*carry[j][2]
			}
		}
		carry = carry.times(&carry)
	}
	return &move{carry, cov.root()}
}

// matrix is 3 × 3 and lives on the stack: a draw may need a million of them.
type matrix [3][3]float64

func (a *matrix) times(b *matrix) (c matrix) {
	for i := range 3 {
		for j := range 3 {
			c[i][j] = a[i][0]*b[0][j] + a[i][1]*b[1][j] + a[i][2]*b[2][j]
		}
	}
	return c
}

// root returns the lower Cholesky factor of a covariance that may be singular.
func (a *matrix) root() (l matrix) {
	for j := range 3 {
		pivot := a[j][j] - l[j][0]*l[j][0] - l[j][1]*l[j][1]
		if pivot <= 0 {
			continue
		}
		sd := math.Sqrt(pivot)
		for i := j + 1; i < 3; i++ {
			l[i][j] = (a[i][j] - l[i][0]*l[j][0] - l[i][1]*l[j][1]) / sd
		}
		l[j][j] = sd
	}
	return l
}
