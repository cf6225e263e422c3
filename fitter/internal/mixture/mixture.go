// Package mixture fits a mixture of Gaussians to a sample, for use as a proposal.
package mixture

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/lagcast/lagcast/fitter/internal/small"
)

// Component is one Gaussian.
type Component struct {
	Weight float64
	Mean   []float64
	Factor []float64 // Cholesky factor of the precision
	LogDet float64   // of Factor
}

// Standardise overwrites x with its offset from the mean, in units of the
// spread. Each element depends only on those of x at and after its own place.
func (c *Component) Standardise(x []float64) {
	floats.Sub(x, c.Mean)
	small.MulUpper(c.Factor, x)
}

// Restore is the inverse of Standardise.
func (c *Component) Restore(z []float64) {
	small.SolveUpper(c.Factor, z)
	floats.Add(z, c.Mean)
}

// LeadingLogDet is LogDet of the first n coordinates, given the others.
func (c *Component) LeadingLogDet(n int) float64 {
	sum := 0.0
	for i := range n {
		sum += math.Log(c.Factor[i*len(c.Mean)+i])
	}
	return sum
}

const rounds = 12

// Fit returns up to count components for the rows of points, by expectation–
// maximisation. It returns none if the points do not vary.
func Fit(points *mat.Dense, count int, rng *rand.Rand) []Component {
	n, dim := points.Dims()
	spread := make([]float64, dim)
	for j := range spread {
		spread[j] = stat.Variance(mat.Col(nil, j, points), nil)
	}
	shares := seed(points, spread, count, rng)
	var components []Component
	z := make([]float64, dim)
	for range rounds {
		components = components[:0]
		for _, share := range shares {
			if c, ok := estimate(points, share, spread); ok {
				components = append(components, c)
			}
		}
		if len(components) == 0 {
			return nil
		}
		shares = shares[:len(components)]
		logs := make([]float64, len(components))
		for i := range n {
			for k := range components {
				c := &components[k]
				copy(z, points.RawRowView(i))
				c.Standardise(z)
				logs[k] = math.Log(c.Weight) + c.LogDet - floats.Dot(z, z)/2
			}
			total := floats.LogSumExp(logs)
			for k, v := range logs {
				shares[k][i] = math.Exp(v - total)
			}
		}
	}
	return components
}

// seed shares the points among centres that are drawn far apart (k-means++).
func seed(points *mat.Dense, spread []float64, count int, rng *rand.Rand) [][]float64 {
	n, _ := points.Dims()
	shares := make([][]float64, count)
	distances, nearest := slices.Repeat([]float64{1e100}, n), make([]int, n)
	for k := range shares {
		shares[k] = make([]float64, n)
		cumulative := floats.CumSum(make([]float64, n), distances)
		pick, _ := slices.BinarySearch(cumulative, rng.Float64()*cumulative[n-1])
		centre := points.RawRowView(min(pick, n-1))
		for i := range n {
			d := 0.0
			for j, x := range points.RawRowView(i) {
				d += (x - centre[j]) * (x - centre[j]) / spread[j]
			}
			if d < distances[i] {
				distances[i], nearest[i] = d, k
			}
		}
	}
	for i, k := range nearest {
		shares[k][i] = 1
	}
	return shares
}

// estimate fits one component to weighted points. A chain repeats its points,
// so the diagonal is widened a little, and more when they are few.
func estimate(points *mat.Dense, weights, spread []float64) (Component, bool) {
	n, dim := points.Dims()
	total := floats.Sum(weights)
	if total < float64(3*dim) {
		return Component{}, false
	}
	c := Component{Weight: total / float64(n), Mean: make([]float64, dim)}
	var cov, precision mat.SymDense
	stat.CovarianceMatrix(&cov, points, weights)
	for i, w := range weights {
		floats.AddScaled(c.Mean, w/total, points.RawRowView(i))
	}
	// The correlation matrix is inverted, as the axes may be in very different units.
	scales := make([]float64, dim)
	for j := range dim {
		cov.SetSym(j, j, cov.At(j, j)*(1+0.1*float64(dim)/total)+1e-6*spread[j])
		scales[j] = math.Sqrt(cov.At(j, j))
	}
	for i := range dim {
		for j := range i + 1 {
			cov.SetSym(i, j, cov.At(i, j)/scales[i]/scales[j])
		}
	}
	var chol mat.Cholesky
	if !chol.Factorize(&cov) || chol.InverseTo(&precision) != nil {
		return Component{}, false
	}
	for i := range dim {
		for j := range dim {
			c.Factor = append(c.Factor, precision.At(i, j)/scales[i]/scales[j])
		}
	}
	ok := small.Factor(c.Factor, dim)
	c.LogDet = small.LogDet(c.Factor, dim)
	return c, ok
}
