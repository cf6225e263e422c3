// Package small has the linear algebra of matrices with a handful of rows, in
// flat slices. The optimiser and the sampler do it between likelihoods of a few
// microseconds, where gonum's allocations and condition estimates would dominate.
package small

import "math"

// Factor overwrites the lower triangle of the symmetric n × n matrix a with its
// Cholesky factor L. It reports whether a was positive definite.
func Factor(a []float64, n int) bool {
	for i := range n {
		for j := range i + 1 {
			sum := a[i*n+j]
			for k := range j {
				sum -= a[i*n+k] * a[j*n+k]
			}
			switch {
			case j < i:
				a[i*n+j] = sum / a[j*n+j]
			case sum > 0:
				a[i*n+i] = math.Sqrt(sum)
			default:
				return false
			}
		}
	}
	return true
}

// SolveLower overwrites x with L⁻¹x.
func SolveLower(l, x []float64) {
	n := len(x)
	for i := range n {
		for k := range i {
			x[i] -= l[i*n+k] * x[k]
		}
		x[i] /= l[i*n+i]
	}
}

// SolveUpper overwrites x with L⁻ᵀx.
func SolveUpper(l, x []float64) {
	n := len(x)
	for i := n - 1; i >= 0; i-- {
		for k := i + 1; k < n; k++ {
			x[i] -= l[k*n+i] * x[k]
		}
		x[i] /= l[i*n+i]
	}
}

// MulUpper overwrites x with Lᵀx.
func MulUpper(l, x []float64) {
	n := len(x)
	for i := range n {
		x[i] *= l[i*n+i]
		for k := i + 1; k < n; k++ {
			x[i] += l[k*n+i] * x[k]
		}
	}
}

// LogDet returns ln|L|.
func LogDet(l []float64, n int) float64 {
	sum := 0.0
	for i := range n {
		sum += math.Log(l[i*n+i])
	}
	return sum
}
