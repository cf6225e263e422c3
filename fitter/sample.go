package fitter

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/lagcast/lagcast/fitter/internal/mixing"
	"github.com/lagcast/lagcast/sim"
)

const (
	chains     = 4
	goodRHat   = 1.02
	maxSamples = 60   // for each effective sample wanted, and each line
	slowRate   = 0.07 // effective samples a sample, below which a guide is learnt
	maxLessons = 3
)

// sampler draws from the posterior of one space.
type sampler struct {
	*space
	step    float64 // of the lag scans
	wanted  int     // effective samples
	key     sim.Key
	workers int

	atlases     []*atlas
	around      Params // the best point so far
	chain       Chain
	diagnostics Diagnostics
}

func (s *sampler) run(ctx context.Context) error {
	walkers, err := s.setOut(ctx)
	if err != nil {
		return err
	}
	lines := len(s.atlases)
	length, limit := min(max(s.wanted*9/4/chains, 150), 1000)*lines, max(maxSamples*s.wanted, 20_000)*lines/chains
	for lessons := 0; ; {
		if err := s.walk(ctx, walkers, length); err != nil {
			return err
		}
		s.collect(walkers)
		short := s.diagnose()
		if s.diagnostics.Converged || length >= limit {
			return s.polish(walkers)
		}
		if slow := s.diagnostics.ESS < slowRate*float64(s.diagnostics.Samples); slow && short > 2.5 && lessons < maxLessons {
			lessons++
			s.teach(walkers, lessons)
			short = 1.2
		}
		length = min(int(float64(length)*min(max(1.05*short, 1.1), 4)), limit)
	}
}

// walk takes every chain to one length.
func (s *sampler) walk(ctx context.Context, walkers []*walker, length int) error {
	return inParallel(ctx, len(walkers), s.workers, func(i int) error { return walkers[i].walk(ctx, length) })
}

func (s *sampler) stream(purpose string, number int) *rand.Rand {
	key := s.key
	key.Realization = number
	return key.Stream(purpose)
}

// teach gives the walkers a guide from their samples. Those then count as
// warm-up and are dropped, so the samples that are kept come from fixed rules.
func (s *sampler) teach(walkers []*walker, lesson int) {
	g := learnGuide(walkers, walkers[0].guide, s.stream("guide", lesson))
	for _, w := range walkers {
		w.guide = g
		w.forget()
	}
}

func (s *sampler) collect(walkers []*walker) {
	s.chain = Chain{Columns: make([]Column, len(s.all))}
	for _, w := range walkers {
		s.chain.LogLike = append(s.chain.LogLike, w.logLikes...)
		for i, q := range s.all {
			s.chain.Columns[i] = Column{q.name, q.fixed(), append(s.chain.Columns[i].Values, w.values[i]...)}
		}
	}
}

// diagnose judges the chain, and returns how many times longer it should be.
func (s *sampler) diagnose() float64 {
	total := float64(len(s.chain.LogLike))
	d, short := Diagnostics{Chains: chains, Samples: int(total), RHat: 1, ESS: total}, 0.0
	for i, q := range s.all {
		if q.fixed() {
			continue
		}
		values := s.chain.Columns[i].Values
		rHat, effective := mixing.Measure(values, chains)
		d.RHat, d.ESS = max(d.RHat, rHat), min(d.ESS, effective)
		need := float64(s.wanted)
		switch {
		case q.kind == kindLag:
			if d.LagESS == 0 || effective < d.LagESS {
				d.LagESS = effective
			}
			// Rival peaks need more: at the default, each weight is good to 0.01.
			for _, p := range findPeaks(values, s.step) {
				need = max(need, float64(s.wanted)*10*p.Weight*(1-p.Weight))
			}
		case s.data.NumLines() > 0:
			need *= 0.4
		}
		short = max(short, need/effective)
	}
	d.Converged = short <= 1 && d.RHat <= goodRHat
	s.diagnostics = d
	return short
}

// polish moves around to the most probable parameters, by a pattern search in
// each lag and width from the best point seen.
func (s *sampler) polish(walkers []*walker) error {
	f := walkers[0].surface
	best, top, err := f.summit(s.around)
	if err != nil {
		return err
	}
	try := func(p Params) bool {
		p, height, err := f.summit(p)
		if err != nil || height <= top+1e-5 {
			return false
		}
		best, top = p, height
		return true
	}
	for _, w := range walkers {
		try(w.sample(floats.MaxIdx(w.logPosts)))
	}
	for _, a := range s.atlases {
		for size, moves := 0.5, 0; size > 0.02 && moves < 30; moves++ {
			improved := false
			for _, move := range []spot{{size, 0}, {-size, 0}, {0, size}, {0, -size}} {
				p := best.clone()
				at := spotOf(p.Lines, a.line)
				for axis, side := range a.bounds {
					at[axis] = math.Min(math.Max(at[axis]+move[axis]*a.stride[axis], side.From), side.To)
				}
				if at != spotOf(p.Lines, a.line) {
					at.put(p.Lines, a.line)
					improved = try(p) || improved
				}
			}
			if !improved {
				size /= 3
			}
		}
	}
	s.around = best
	return nil
}
