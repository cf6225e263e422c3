package chart

import (
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/lagcast/lagcast/report/internal/text"
)

// Axis is one side of a panel. Its range is always usable, whatever the data:
// NaN and infinite values are passed over, and a single value gets room around it.
type Axis struct {
	Label string // with its unit
	Log   bool

	Min, Max float64 // the range, if Min < Max; otherwise that of the marks
	Tight    bool    // leave no room beyond the marks
	Zero     bool    // start at zero

	Ticks []plot.Tick // nil: round numbers. A tick with no label is a minor one.
	Bare  bool        // no ticks at all
	Quiet bool        // no numbers or label, because another panel carries them

	seen     bool
	low, top float64 // of the marks
}

// largest keeps differences of values finite.
const largest = 1e300

func (a *Axis) holds(v float64) bool { return math.Abs(v) <= largest && (!a.Log || v >= 1/largest) }

// Cover widens the range to hold values.
func (a *Axis) Cover(values ...float64) {
	for _, v := range values {
		if !a.holds(v) {
			continue
		}
		if !a.seen {
			a.seen, a.low, a.top = true, v, v
		}
		a.low, a.top = min(a.low, v), max(a.top, v)
	}
}

func (a *Axis) linear(v float64) float64 {
	if a.Log {
		return math.Log10(max(v, 1/largest))
	}
	return v
}

func distinct(low, top float64) bool {
	return top-low > max(1e-12*max(math.Abs(low), math.Abs(top)), 1/largest)
}

// settle fixes Min and Max.
func (a *Axis) settle() {
	if a.holds(a.Min) && a.holds(a.Max) && distinct(a.Min, a.Max) {
		return
	}
	if !a.seen {
		a.Cover(0, 1)
	}
	low, top := a.linear(a.low), a.linear(a.top)
	if a.Zero && !a.Log {
		low = min(low, 0)
	}
	room := 0.05 * (top - low)
	switch flat := !distinct(low, top); {
	case flat && (a.Log || math.Abs(top) < 1e-290):
		room = 0.5
	case flat:
		room = 0.1 * math.Abs(top)
	case a.Tight:
		room = 0
	}
	a.Min, a.Max = low-room, top+room
	if a.Log {
		a.Min, a.Max = math.Pow(10, max(a.Min, -300)), math.Pow(10, min(a.Max, 300))
	} else if a.Zero && low == 0 {
		a.Min = 0
	}
}

// place returns where v lies, from 0 at Min to 1 at Max. Values far outside are
// brought near enough to be clipped safely; NaN stays NaN.
func (a *Axis) place(v float64) float64 {
	low := a.linear(a.Min)
	return min(max((a.linear(v)-low)/(a.linear(a.Max)-low), -1e4), 1e4)
}

func inside(place float64) bool { return place >= -1e-6 && place <= 1+1e-6 }

// ruler is an axis made ready to draw.
type ruler struct {
	ticks []plot.Tick // Value is the place, from 0 to 1
	label []string
}

var (
	tickPen  = pen{size: tickSize, align: 0.5}
	labelPen = pen{size: labelSize, align: 0.5}
)

// ruler picks as many ticks as fit in length.
func (a *Axis) ruler(length vg.Length, across bool) ruler {
	var r ruler
	label := a.Label
	for most := min(max(int(length/20), 5), 9); !a.Bare; most-- {
		ticks, power := a.Ticks, 0
		switch {
		case ticks != nil:
		case a.Log && a.Max > 4*a.Min:
			ticks = logTicks(a.Min, a.Max, most)
		default:
			ticks, power = linearTicks(a.Min, a.Max, most)
		}
		r.ticks = r.ticks[:0]
		for _, t := range ticks {
			if at := a.place(t.Value); inside(at) {
				r.ticks = append(r.ticks, plot.Tick{Value: at, Label: t.Label})
			}
		}
		if !r.thin(length, across) || most <= 2 || a.Ticks != nil {
			if power != 0 {
				label += " / " + text.Power(power)
			}
			break
		}
	}
	r.label = labelPen.wrap(label, length+gap)
	if a.Quiet {
		r.label = nil
	}
	return r
}

// thin drops the numbers that would touch an earlier one, and reports whether there were any.
func (r *ruler) thin(length vg.Length, across bool) (crowded bool) {
	var last, lastHalf vg.Length
	first := true
	for i, t := range r.ticks {
		if t.Label == "" {
			continue
		}
		at, half := vg.Length(t.Value)*length, vg.Length(tickSize/2)
		if across {
			half = tickPen.width(t.Label)/2 + 3.5
		}
		if !first && max(at-last, last-at) < half+lastHalf {
			r.ticks[i].Label, crowded = "", true
			continue
		}
		first, last, lastHalf = false, at, half
	}
	return crowded
}

// linearTicks returns at most about most round numbers, and the power of ten
// that has been taken out of their labels.
func linearTicks(low, top float64, most int) (ticks []plot.Tick, power int) {
	if n := text.Exponent(max(math.Abs(low), math.Abs(top))); n < -3 || n > 6 {
		power = n
	}
	rough := (top - low) / float64(most)
	unit, step, parts := math.Pow10(text.Exponent(rough)), 10.0, 5.0
	switch {
	case rough <= 1.001*unit:
		step = 1
	case rough <= 2.001*unit:
		step, parts = 2, 2
	case rough <= 5.001*unit:
		step = 5
	}
	if step == 1 || step == 10 {
		parts = 2
	}
	step *= unit
	first := math.Floor(low/step) * parts
	for i := range (most + 2) * int(parts) {
		n := first + float64(i)
		t := plot.Tick{Value: n / parts * step}
		if math.Mod(n, parts) == 0 {
			t.Label = strings.Replace(text.Fixed(t.Value/math.Pow10(power), power-text.Exponent(step)), "-", "−", 1)
		}
		ticks = append(ticks, t)
	}
	return ticks, power
}

// logTicks numbers the decades, and 2 and 5 or 3 within them if there is room.
func logTicks(low, top float64, most int) (ticks []plot.Tick) {
	decades := math.Log10(top) - math.Log10(low)
	every := int(math.Ceil(decades / float64(most)))
	for n := text.Exponent(low); n <= text.Exponent(top); n++ {
		for digit := 1; digit <= 9 && (digit == 1 || decades < 7); digit++ {
			t := plot.Tick{Value: float64(digit) * math.Pow10(n)}
			fine := decades < 1.9 && (3*decades <= float64(most) || decades < 1.2)
			switch {
			case digit == 1 && n%every == 0 && (low < 1e-4 || top >= 1e5):
				t.Label = text.Power(n)
			case digit == 1 && n%every == 0, fine && (digit == 2 || digit == 5), !fine && decades < 1.9 && digit == 3:
				t.Label = text.Number(t.Value)
			}
			ticks = append(ticks, t)
		}
	}
	return ticks
}
