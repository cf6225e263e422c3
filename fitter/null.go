package fitter

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/lagcast/lagcast/sim"
)

// nullTest fits mocks that have the epochs and errors of one line and its
// continuum, but no echo.
//
// A line that varies at all is fitted far better by any echo than by none, so
// mocks of a constant line would call every variable line a detection. In these
// the line is a second random walk, unrelated to the first, as strong as the
// data ask: zero if the line is only noise.
func nullTest(ctx context.Context, s *space, lags []float64, o FitOptions, key sim.Key) (*NullTest, error) {
	options := ScanOptions{Lags: lags}
	for _, band := range widthBands(s.lineBounds(0)[1]) {
		options.Widths = append(options.Widths, (band.From+band.To)/2)
	}
	scanners := sync.Pool{New: func() any { return &Scanner{options: options} }}
	// gain returns how much better an echo fits than the unrelated line, and that line.
	gain := func(d Data) (float64, Params, error) {
		scanner := scanners.Get().(*Scanner)
		defer scanners.Put(scanner)
		model := &space{d, s.all, s.strength}
		scanner.prepare(d)
		profile, err := scanner.fitted(model)
		if err != nil {
			return 0, Params{}, err
		}
		p, without, err := fitUnrelated(model)
		return floats.Max(profile.LogLike) - without, p, err
	}
	found, unrelated, err := gain(s.data)
	if err != nil {
		return nil, err
	}
	var asGood atomic.Int64
	err = inParallel(ctx, o.Null, o.Workers, func(i int) error {
		key := key
		key.Realization = i
		d := s.data
		d.Curves = slices.Clone(d.Curves)
		drawUnrelated(d, unrelated, key.Stream("no echo"))
		g, _, err := gain(d)
		if g >= found-climbTolerance {
			asGood.Add(1)
		}
		return err
	})
	n := int(asGood.Load())
	return &NullTest{Mocks: o.Null, AsGood: n, Gain: found, Probability: float64(n+1) / float64(o.Null+1)}, err
}
