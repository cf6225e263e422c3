package sim

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
)

// autocorrelation is the Fourier transform of the spectrum that s should have.
func autocorrelation(s Source, dt float64) float64 {
	x := math.Abs(dt) / s.TauD
	switch s.Spectrum {
	case BrokenPowerLaw: // the Matérn function
		nu, sum := (s.Slope-1)/2, 0.0
		for v := -40.0; v < 5; v += 0.25 {
			sum += 0.25 * math.Exp(nu*v-math.Exp(v)-x*x/4*math.Exp(-v))
		}
		return sum / math.Gamma(nu)
	case Oscillator:
		if s.Quality == 0.5 {
			return (1 + x) * math.Exp(-x)
		}
		root := cmplx.Sqrt(complex(1-4*s.Quality*s.Quality, 0))
		slow, fast := (1-root)/complex(real(1-root), 0), (1+root)/complex(real(1-root), 0)
		at := complex(-x, 0)
		return real((fast*cmplx.Exp(slow*at) - slow*cmplx.Exp(fast*at)) / (fast - slow))
	}
	return math.Exp(-x)
}

func square(x float64) float64 { return x * x }

// deviation is how far the mean of sample is from want, in standard errors.
func deviation(sample []float64, want float64) float64 {
	mean, sd := stat.MeanStdDev(sample, nil)
	return math.Abs(mean-want) / stat.StdErr(sd, float64(len(sample)))
}

func TestStructureFunctions(t *testing.T) {
	if testing.Short() {
		t.Skip("it draws thousands of mocks")
	}
	for _, s := range []Source{
		{Spectrum: BrokenPowerLaw, Slope: 1.5}, {Spectrum: BrokenPowerLaw, Slope: 2.4},
		{Spectrum: BrokenPowerLaw, Slope: 3}, {Spectrum: BrokenPowerLaw, Slope: 4},
		{Spectrum: Oscillator, Quality: 0.1}, {Spectrum: Oscillator, Quality: 0.5}, {Spectrum: Oscillator, Quality: 3},
	} {
		s.Sigma, s.TauD, s.Alpha, s.LineStrength, s.Lag, s.Width = 0.2, 10, 1, 1, 6, 8
		times := []float64{0, 0.05, 1, 5, 20, 1000}
		g := generator(t, s, Campaign{Continuum: epochs(1e-9, times...), Line: epochs(1e-9, 0)})
		squares := make([][]float64, len(times))
		var variance, residual []float64
		for i := range 3000 {
			m := g.Draw(Key{Seed: 2, Realization: i})
			c := m.Continuum.Flux
			for j := range times {
				squares[j] = append(squares[j], square((c[j]-c[0])/s.Sigma))
			}
			variance = append(variance, square((c[0]-1)/s.Sigma))
			residual = append(residual, square((m.Line.Flux[0]-c[0])/s.Sigma))
		}
		// The line less the continuum tests the integrals over a window.
		self := quad.Fixed(func(u float64) float64 { return 2 * (1 - u) * autocorrelation(s, u*s.Width) }, 0, 1, 40, nil, 0)
		cross := quad.Fixed(func(u float64) float64 { return autocorrelation(s, s.Lag+u*s.Width) }, -0.5, 0.5, 20, nil, 0)
		worst, worstDRW := max(deviation(variance, 1), deviation(residual, 1+self-2*cross)), 0.0
		for j := 1; j < len(times); j++ {
			worst = max(worst, deviation(squares[j], 2-2*autocorrelation(s, times[j])))
			worstDRW = max(worstDRW, deviation(squares[j], 2-2*math.Exp(-times[j]/s.TauD)))
		}
		if !(worst <= tolerance && worstDRW > tolerance) {
			t.Errorf("%s %g: %.1f standard errors from its own structure function, %.1f from the DRW's", s.Spectrum, s.Slope+s.Quality, worst, worstDRW)
		}
	}
}

func TestBrokenPowerLawSpectrum(t *testing.T) {
	for _, slope := range []float64{MinSlope, 1.5, 1.99, 2, 2.01, 2.5, 3, 3.99, MaxSlope} {
		terms := powerLawTerms(1, 1, slope)
		for x := 1e-3; x <= 1e4; x *= 1.3 {
			got := 0.0
			for _, term := range terms {
				switch p := term.(type) {
				case walk:
					got += 2 * p.Sigma * p.Sigma * p.TauD / (1 + x*x*p.TauD*p.TauD)
				case oscillator:
					u := x / p.omega
					got += 2 * p.sigma * p.sigma / (p.omega * p.quality) / ((1-u*u)*(1-u*u) + u*u/(p.quality*p.quality))
				}
			}
			want := 2 * math.SqrtPi * math.Gamma(slope/2) / math.Gamma((slope-1)/2) * math.Pow(1+x*x, -slope/2)
			if !(math.Abs(got/want-1) <= 0.005) {
				t.Errorf("slope %g: power at x = %.3g is %g of what it should be", slope, x, got/want)
				break
			}
		}
	}
}

// A smooth, slow continuum is a straight line for a while, and its echo is that
// line delayed by the centroid.
func TestTransferFunctionsInMocks(t *testing.T) {
	for _, shape := range []Transfer{TopHat, Gaussian, Exponential} {
		s := Source{Sigma: 1, TauD: 1e9, Lag: 20, Width: 12, LineStrength: 1, Alpha: 1, Spectrum: Oscillator, Quality: 1000, Transfer: shape}
		m := generator(t, s, Campaign{Continuum: epochs(1e-20, 0, 40), Line: epochs(1e-20, 40)}).Draw(Key{})
		c := m.Continuum.Flux
		if delay := 40 * (c[1] - m.Line.Flux[0]) / (c[1] - c[0]); !(math.Abs(delay-s.Lag) <= 0.02) {
			t.Errorf("%s: the line is delayed by %g d, want %g", shape, delay, s.Lag)
		}
	}
}

func TestTransferFunctionShapes(t *testing.T) {
	const lag, sd = 20, 2
	for shape, cumulative := range map[Transfer]func(x float64) float64{
		TopHat:      func(x float64) float64 { return min(max(0.5+x/math.Sqrt(12), 0), 1) },
		Gaussian:    func(x float64) float64 { return (1 + math.Erf(x/math.Sqrt2)) / 2 },
		Exponential: func(x float64) float64 { return max(1-math.Exp(-x-1), 0) },
	} {
		r := shape.response(3, lag, sd*math.Sqrt(12))
		if total, centroid, spread := moments(r); !(math.Abs(total-3)+math.Abs(centroid-lag)+math.Abs(spread-sd) <= 1e-12) {
			t.Errorf("%s: weight %g, centroid %g, standard deviation %g", shape, total, centroid, spread)
		}
		for x := -5.0; x < 10; x += 0.05 {
			got := 0.0
			for _, w := range r {
				got += w.Weight / 3 * min(max(0.5+(lag+sd*x-w.Lag)/w.Width, 0), 1)
			}
			if !(math.Abs(got-cumulative(x)) <= 0.01) {
				t.Errorf("%s: share before %.2f σ is %g, want %g", shape, x, got, cumulative(x))
			}
		}
	}
}

func TestOutliersLeaveTheRestAlone(t *testing.T) {
	c := daily(5000, 0.01)
	clean := generator(t, seyfert, c).Draw(Key{})
	c.OutlierShare, c.OutlierSize = 0.1, 8
	dirty := generator(t, seyfert, c).Draw(Key{})
	var hit, squares []float64
	for i, y := range dirty.Band.Flux {
		hit = append(hit, 0)
		if d := (y - clean.Band.Flux[i]) / dirty.Band.Err[i]; d != 0 {
			hit[i], squares = 1, append(squares, d*d)
		}
	}
	if !(deviation(hit, 0.1) <= tolerance && deviation(squares, 64) <= tolerance && deviation(hit, 0.15) > tolerance && deviation(squares, 25) > tolerance) {
		t.Errorf("share %g, mean square %g; want 0.1 and 64", stat.Mean(hit, nil), stat.Mean(squares, nil))
	}
}

func TestCalibrationIsSharedInANight(t *testing.T) {
	c := daily(3000, 0.01)
	c.Line.Time = nil
	for i := range c.Continuum.Time { // the two bands lie either side of midnight
		c.Continuum.Time[i] += 0.9
		c.Line.Time = append(c.Line.Time, float64(i)+1.1)
	}
	clean := generator(t, seyfert, c).Draw(Key{})
	c.Calibration = 0.02
	m := generator(t, seyfert, c).Draw(Key{})
	var squares, neighbours []float64
	previous := 0.0
	for i := range m.Band.Flux {
		gain := m.Continuum.Flux[i]/clean.Continuum.Flux[i] - 1
		if !(math.Abs(m.Band.Flux[i]/clean.Band.Flux[i]-1-gain) <= 1e-12) || m.Line.Flux[i] != clean.Line.Flux[i] {
			t.Fatalf("night %d: the bands do not share one factor, or the line has it", i)
		}
		squares, neighbours, previous = append(squares, gain*gain), append(neighbours, gain*previous), gain
	}
	if !(deviation(squares, 4e-4) <= tolerance && deviation(neighbours, 0) <= tolerance && deviation(neighbours, 4e-4) > tolerance) {
		t.Errorf("variance %g, covariance between nights %g", stat.Mean(squares, nil), stat.Mean(neighbours, nil))
	}
}
