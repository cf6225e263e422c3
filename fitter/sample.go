package fitter

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lagcast/lagcast/fitter/internal/mixing"
	"github.com/lagcast/lagcast/sim"
)

const (
	chains     = 4
	goodRHat   = 1.02
	warmUp     = 15 * samplesPerTurn // samples dropped from each chain, for each line
	maxSamples = 100                 // for each effective sample wanted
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
	if err := s.survey(ctx); err != nil {
		return err
	}
	walkers := make([]*walker, chains)
	length := min(max(s.wanted*5/2/chains, 100), 1000) * len(s.atlases)
	for {
		err := inParallel(ctx, chains, s.workers, func(i int) error {
			if walkers[i] == nil {
				key := s.key
				key.Realization = i
				walkers[i] = newWalker(s.space, s.atlases, s.around, key.Stream("chain"))
				if err := walkers[i].walk(ctx, warmUp*len(s.atlases)); err != nil {
					return err
				}
				walkers[i].forget()
			}
			return walkers[i].walk(ctx, length-len(walkers[i].logLikes))
		})
		if err != nil {
			return err
		}
		s.collect(walkers)
		short := s.diagnose()
		limit := maxSamples * s.wanted * len(s.atlases) / chains
		if s.diagnostics.Converged || length >= limit {
			return s.polish(walkers)
		}
		length = min(int(float64(length)*min(max(1.1*short, 1.2), 4)), limit)
	}
}

// survey maps each line. With several, each is first placed by a scan against
// the continuum alone, and then mapped with the others at their best.
func (s *sampler) survey(ctx context.Context) error {
	s.around = s.start()
	lines := s.data.NumLines()
	for line := 0; line < lines && lines > 1; line++ {
		pair := s.pair(line)
		a, err := newAtlas(ctx, pair, 0, pair.start(), s.step, s.workers)
		if err != nil {
			return err
		}
		s.around.Lines[line] = pair.at(a.best, 0, pair.start()).Lines[0]
	}
	for line := min(0, lines-1); line < lines; line++ {
		a, err := newAtlas(ctx, s.space, line, s.around, s.step, s.workers)
		if err != nil {
			return err
		}
		s.atlases, s.around = append(s.atlases, a), s.at(a.best, line, s.around)
	}
	return nil
}

// at returns the parameters at the peak of a line's patch, with the other lines as in around.
func (s *space) at(p *patch, line int, around Params) Params {
	f := newSurface(s, nil)
	f.params = around.clone()
	f.unpack(p.peak)
	p.at.put(f.params.Lines, line)
	return f.params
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
		p, i := best.clone(), floats.MaxIdx(w.logPosts)
		for k := range s.all {
			*s.all[k].in(&p) = w.values[k][i]
		}
		try(p)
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
