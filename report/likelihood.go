package report

import (
	"math"

	"github.com/lagcast/lagcast/report/internal/chart"
	"github.com/lagcast/lagcast/report/internal/text"
)

// belowPeak returns ln L less its highest value.
func belowPeak(logLike []float64) []float64 {
	top := math.Inf(-1)
	for _, v := range logLike {
		if text.Finite(v) {
			top = max(top, v)
		}
	}
	return each(logLike, func(v float64) float64 { return v - top })
}

// sigmaLevels are the values of Δ ln L at 1, 2 and 3σ.
var sigmaLevels = []float64{-0.5, -2, -4.5}

// likelihoodPanel is for ln L below its peak, down to depth, with the 1, 2 and 3σ levels marked.
func likelihoodPanel(lagLabel string, depth float64) *chart.Panel {
	p := &chart.Panel{X: chart.Axis{Label: lagLabel, Tight: true}, Y: chart.Axis{Label: "Δ ln L", Min: -depth, Max: 0.06 * depth}}
	for _, level := range sigmaLevels {
		p.Horizontal(level, chart.Guide("1, 2 and 3σ"))
	}
	return p
}

// depthOf returns how far down to draw a curve of ln L below its peak.
func depthOf(below []float64, limit float64) float64 {
	depth := 5.5
	for _, v := range below {
		if -v > depth {
			depth = -v
		}
	}
	return min(1.04*depth, limit)
}
