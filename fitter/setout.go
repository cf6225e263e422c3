package fitter

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	warmUp   = 60 // samples dropped from each chain, for each line
	scouts   = 24
	coolings = 30
)

// setOut maps the lines, and returns chains that are warmed up.
func (s *sampler) setOut(ctx context.Context) ([]*walker, error) {
	s.around = s.start()
	lines := s.data.NumLines()
	// Of several lines, each is first placed against the continuum alone.
	for line := 0; line < lines && lines > 1; line++ {
		pair := s.pair(line)
		a, err := newAtlas(ctx, pair, 0, pair.start(), s.step, s.workers)
		if err != nil {
			return nil, err
		}
		s.around.Lines[line] = pair.at(a.best, 0, pair.start()).Lines[0]
	}
	if err := s.survey(ctx); err != nil {
		return nil, err
	}
	var guide *guide
	if lines > 1 {
		var err error
		if guide, err = s.scout(ctx); err != nil {
			return nil, err
		}
	}
	walkers := make([]*walker, chains)
	for i := range walkers {
		// Chains start apart, so that R-hat can see a failure to mix.
		rng, p := s.stream("chain", i), s.around
		for _, a := range s.atlases {
			p = s.at(a.leaf(a.propose(rng)), a.line, p)
		}
		walkers[i] = newWalker(s.space, s.atlases, p, rng)
		walkers[i].guide = guide
	}
	return walkers, s.warm(ctx, walkers)
}

func (s *sampler) warm(ctx context.Context, walkers []*walker) error {
	err := s.walk(ctx, walkers, warmUp*len(s.atlases)*len(s.atlases))
	for _, w := range walkers {
		w.forget()
	}
	return err
}

// survey maps each line, with the others at their best.
func (s *sampler) survey(ctx context.Context) error {
	s.atlases = nil
	for line := min(0, s.data.NumLines()-1); line < s.data.NumLines(); line++ {
		a, err := newAtlas(ctx, s.space, line, s.around, s.step, s.workers)
		if err != nil {
			return err
		}
		s.atlases, s.around = append(s.atlases, a), s.at(a.best, line, s.around)
	}
	return nil
}

// scout looks for the peaks that need several lines to move at once, which no
// atlas shows. Short chains cool slowly from a flattened posterior, and the
// places where they settle make a guide.
func (s *sampler) scout(ctx context.Context) (*guide, error) {
	walkers := make([]*walker, scouts)
	err := inParallel(ctx, scouts, s.workers, func(i int) error {
		w := newWalker(s.space, s.atlases, s.around, s.stream("scout", i))
		walkers[i] = w
		for step := coolings; step >= 0 && w.err == nil; step-- {
			w.power = math.Pow(0.02, float64(step)/coolings)
			w.err = w.walk(ctx, 1)
			w.forget()
		}
		return w.walk(ctx, warmUp*len(s.atlases))
	})
	if err != nil {
		return nil, err
	}
	top, moved := s.atlases[len(s.atlases)-1].best.height, false
	for _, w := range walkers {
		if i := floats.MaxIdx(w.logPosts); w.logPosts[i] > top {
			s.around, top, moved = w.sample(i), w.logPosts[i], true
		}
	}
	var near []*walker
	for _, w := range walkers {
		if floats.Max(w.logPosts) > top-negligible {
			near = append(near, w)
		}
	}
	if moved {
		err = s.survey(ctx)
	}
	if len(near) == 0 {
		return nil, err
	}
	return learnGuide(near, nil, s.stream("guide", 0)), err
}

// at returns the parameters at the peak of a line's patch, with the other lines as in around.
func (s *space) at(p *patch, line int, around Params) Params {
	f := newSurface(s, nil)
	f.params = around.clone()
	f.unpack(p.peak)
	p.at.put(f.params.Lines, line)
	return f.params
}
