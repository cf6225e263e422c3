// Package lightcurve holds the light-curve type and reads and writes its files.
package lightcurve

// Curve is one light curve. Its three slices have one length.
type Curve struct {
	Time []float64 `json:"time"`  // days, observed frame, ascending; repeats are allowed
	Flux []float64 `json:"flux"`  // any linear unit
	Err  []float64 `json:"error"` // 1σ, in the unit of Flux, above zero
}

// Len returns the number of points.
func (c Curve) Len() int { return len(c.Time) }
