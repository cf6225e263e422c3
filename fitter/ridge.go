package fitter

import (
	"slices"
)

// climbTolerance is how much ln L a point of a profile may leave ungained.
const climbTolerance = 0.003

// ridge is the best nuisance parameters at each lag of a grid.
type ridge struct {
	values []float64
	points [][]float64
}

// follow traces the ridge of f over count lags, from the nuisance parameters
// start. moveTo places the surface at the lag with an index.
func follow(f *surface, count int, start []float64, moveTo func(int) error) (ridge, error) {
	r := ridge{values: make([]float64, count), points: make([][]float64, count)}
	c := f.climber()
	x := slices.Clone(start)
	for i := count - 1; i >= 0; i-- {
		if err := moveTo(i); err != nil {
			return r, err
		}
		r.values[i] = c.Climb(x, climbTolerance)
		if !finite(r.values[i]) {
			return r, errSingular
		}
		r.points[i] = slices.Clone(x)
	}
	return r, nil
}
