package grid

// Detail is what figures need of one cell, beyond its [Stats].
type Detail struct {
	// Mean is the curve over lag, averaged over realisations: ln L less the
	// maximum of that average, or the correlation coefficient for a method
	// with no likelihood. It is empty if no fit has succeeded.
	Mean Curve

	Histogram Histogram  // of the estimates, over the lag range
	Zoom      *Histogram // the same in fine bins over FigureOptions.Zoom, if that is set
	Examples  []Example  // the first FigureOptions.Examples mocks, less any that failed
}

// Curve is a function on a grid.
type Curve struct {
	X, Y []float64 // X ascends
}

// Histogram counts values in bins.
type Histogram struct {
	Edges  []float64 // ascending; one more than Counts
	Counts []int
}

// Example is the answer that one mock gave.
type Example struct {
	Realization int
	Lag         float64 // its estimate

	// Curve is the probability density of the lag, per day: the posterior, or
	// the normalised profile likelihood. For a method with no likelihood it is
	// the correlation coefficient.
	Curve Curve
}

// Schedule is when one campaign observes, in realisation 0.
type Schedule struct {
	Continuum, Line []float64 // epochs, days
	Random          bool      // weather or jitter makes other realisations differ

	// Overlap is, against lag, the share of line epochs whose driving
	// continuum was observed.
	Overlap Curve
}

// StrengthCurve is the strength of one emission line in one band against redshift.
type StrengthCurve struct {
	Line, Band string
	Curve
}
