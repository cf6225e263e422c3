package ccf

import "fmt"

// Thresholds of the warnings.
const (
	weakR      = 0.5  // a peak below this is weak
	manyTrials = 0.1  // a share of the trials that is worth a warning
	faintShare = 0.01 // a line share below this is no line
	fewTrials  = 100  // trials that the quantiles need
)

// warnings says why the result may not be what it seems. It is never nil.
func (r *Result) warnings(best outcome, grid Options) []string {
	warnings := []string{}
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }

	usable := r.Correlation.Lags
	from, to := usable[0], usable[len(usable)-1]
	if skipped := len(grid.Lags) - len(usable); skipped > 0 {
		warn("%d of the %d lags could not be tried, as where the curves hardly overlap; those tried run from %.4g to %.4g d", skipped, len(grid.Lags), from, to)
	}
	atEdge := func(lag float64) bool { return len(grid.Lags) > 1 && (lag <= from || lag >= to) }
	edges := 0
	for _, lag := range r.Lags {
		if atEdge(lag) {
			edges++
		}
	}
	switch share := float64(edges) / float64(len(r.Lags)); {
	case atEdge(best.Peak) || atEdge(best.Lag):
		warn("the lag is at the edge of the range, %.4g to %.4g d; widen the range", from, to)
	case share > manyTrials:
		warn("%.0f%% of the trials put the lag at the edge of the range, %.4g to %.4g d, so the errors are too small; widen the range", 100*share, from, to)
	}
	if best.broad {
		warn("the correlation stays above %g of its peak well past the range of lags, so the centroid is taken nearer the top; widen the range, or remove a trend", centroidLevel)
	}
	if best.R < weakR {
		warn("the correlation peaks at only %.2f, so the lag may be due to chance", best.R)
	}
	if first := grid.ContinuumLags; len(first) > 1 && best.ContinuumLag == first[len(first)-1] {
		warn("the continuum lag is at the edge of its range, %.4g to %.4g d", first[0], first[len(first)-1])
	}
	if grid.Method == CZ13 && best.LineShare < faintShare {
		warn("the best model has almost no line (a share of %.2g), so its lag means little", best.LineShare)
	}
	s := r.Summary
	if all := s.Samples + s.Failed; float64(s.Failed) > manyTrials*float64(all) {
		warn("%d of %d trials gave no lag, so the errors are too small", s.Failed, all)
	}
	if s.Samples < fewTrials {
		warn("the errors rest on only %d trials; use %d or more", s.Samples, fewTrials)
	}
	return warnings
}
