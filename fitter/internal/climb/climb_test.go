package climb

import (
	"math"
	"testing"
)

// valley is Rosenbrock's function, upside down, with its top at (1, 1).
func valley(xs, values []float64) {
	for i := range values {
		x, y := xs[2*i], xs[2*i+1]
		values[i] = -(1-x)*(1-x) - 100*(y-x*x)*(y-x*x)
	}
}

func TestClimb(t *testing.T) {
	for _, c := range []struct{ wall, x, y float64 }{{5, 1, 1}, {0.5, 0.5, 0.25}} {
		for _, batch := range []int{1, 8} {
			x := []float64{-1.2, 1}
			top := New([]Axis{{-5, c.wall, 1}, {-5, 5, 1}}, batch, valley).Climb(x, 1e-9)
			if want := -(1 - c.x) * (1 - c.x); !(math.Hypot(x[0]-c.x, x[1]-c.y) < 0.01 && math.Abs(top-want) < 1e-4) {
				t.Errorf("%+v, batches of %d: ended at %v, height %v", c, batch, x, top)
			}
		}
	}
}

func TestUndefinedGround(t *testing.T) {
	// The parabola's top is at 3, but the function ends at 2.
	c := New([]Axis{{0, 10, 1}}, 8, func(xs, values []float64) {
		for i, x := range xs {
			values[i] = -(x-3)*(x-3) + 0*math.Sqrt(2-x)
		}
	})
	if top := c.Climb([]float64{0}, 1e-6); !(top > -1.1 && top <= -1) {
		t.Errorf("climbed to %v, want nearly −1", top)
	}
	if top := c.Climb([]float64{4}, 1e-6); !math.IsInf(top, -1) {
		t.Errorf("from undefined ground got %v", top)
	}
}
