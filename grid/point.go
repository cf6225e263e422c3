package grid

import (
	"fmt"
	"math"
)

// point is one combination of source and campaign values. It notes which keys
// are read, so that a key with no effect can be refused, and the first fault.
type point struct {
	values      [numKeys]Value
	given, used [numKeys]bool
	tables      [2]*sweep // source and campaign
	err         error
}

func (s *Scenario) point(c cell) *point {
	p := &point{}
	var at [2]int
	p.tables[0], at[0] = pick(s.sources, c.source)
	p.tables[1], at[1] = pick(s.campaigns, c.campaign)
	for i, w := range p.tables {
		for k := w.end - 1; k >= w.first; k-- {
			p.values[k] = textValue("")
			if n := len(w.values[k]); n > 0 {
				p.values[k], p.given[k] = w.values[k][at[i]%n], true
				at[i] /= n
			}
		}
	}
	return p
}

func (p *point) has(k keyID) bool { return p.given[k] }

func (p *point) use(keys ...keyID) {
	for _, k := range keys {
		p.used[k] = true
	}
}

// peek returns a key's number without counting it as used; 0 if it has none.
func (p *point) peek(k keyID) float64 {
	if x := p.values[k].Number; !math.IsNaN(x) {
		return x
	}
	return 0
}

func (p *point) read(k keyID) {
	if p.use(k); !p.given[k] && specs[k].fallback != nil {
		if p.values[k] = *specs[k].fallback; specs[k].kind != number {
			p.values[k].Number = math.NaN()
		}
	}
}

// num returns a key's number or its default; 0 if it has neither.
func (p *point) num(k keyID) float64 {
	p.read(k)
	return p.peek(k)
}

func (p *point) text(k keyID) string {
	p.read(k)
	return p.values[k].Text
}

// need returns the number of a key that must be given.
func (p *point) need(k keyID, remedy string) float64 {
	if !p.has(k) {
		p.fail(k, "is missing; %s", remedy)
	}
	return p.num(k)
}

// derive gives a key a value that follows from others.
func (p *point) derive(k keyID, x float64, origin string) float64 {
	p.values[k] = Value{Number: x, Origin: origin}
	return x
}

// name returns a key as messages name it.
func (p *point) name(k keyID) string {
	t := p.tables[0].table
	if k >= kCampaign {
		t = p.tables[1].table
	}
	if k == kSource || k == kCampaign {
		return t.Name("")
	}
	return t.Name(specs[k].name)
}

func (p *point) fail(k keyID, format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf("%s: %w", p.name(k), fmt.Errorf(format, args...))
	}
}
