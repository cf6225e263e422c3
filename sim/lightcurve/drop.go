package lightcurve

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lagcast/lagcast/sim/internal/table"
)

// Why a row is dropped, in words that follow a count.
const (
	droppedMissing     = "with a missing value"
	droppedPlaceholder = "with a placeholder such as -99 or 99.99"
	droppedLimit       = "with only a limit"
)

// tally counts dropped rows by their reason, in order of first appearance.
type tally []reasonCount

type reasonCount struct {
	reason          string
	rows, firstLine int
}

func (t *tally) add(reason string, line int) {
	i := slices.IndexFunc(*t, func(c reasonCount) bool { return c.reason == reason })
	if i < 0 {
		i, *t = len(*t), append(*t, reasonCount{reason: reason, firstLine: line})
	}
	(*t)[i].rows++
}

func (t tally) String() string {
	items := make([]string, len(t))
	for i, c := range t {
		items[i] = fmt.Sprintf("%d %s (first on line %d)", c.rows, c.reason, c.firstLine)
	}
	return strings.Join(items, "; ")
}

// points parses rows, and drops those that hold no measurement.
func (f *file) points(rows []table.Row, units Units) ([]point, error) {
	var dropped tally
	var points []point
	flagged := f.surveyFlags()
	for i := range rows {
		row := &rows[i]
		if reason := flagged(row); reason != "" {
			dropped.add(reason, row.Line)
			continue
		}
		p, err := f.parse(row)
		switch {
		case errors.Is(err, table.ErrMissing):
			dropped.add(droppedMissing, row.Line)
		case err != nil:
			return nil, err
		case len(points) > 0 && row.IsDate(f.time) != points[0].row.IsDate(f.time):
			return nil, row.Errorf("the times mix dates and numbers; use one or the other")
		default:
			points = append(points, p)
		}
	}
	isPlaceholder := placeholders(points, units)
	points = slices.DeleteFunc(points, func(p point) bool {
		if !isPlaceholder(p) {
			return false
		}
		dropped.add(droppedPlaceholder, p.row.Line)
		return true
	})
	if len(points) == 0 {
		return nil, f.errorf("no usable rows are left after dropping %v", dropped)
	}
	if len(dropped) > 0 {
		f.notef("dropped %d of %s: %v", len(rows)-len(points), count(len(rows), "row"), dropped)
	}
	return points, nil
}

// parse reads a row's numbers. Text that is no number outranks a missing value.
func (f *file) parse(row *table.Row) (point, error) {
	p := point{row: row}
	var errs [3]error
	p.time, errs[0] = row.Time(f.time)
	if f.err != absent {
		p.value, errs[1] = row.Float(f.value)
		p.err, errs[2] = row.Float(f.err)
	}
	var missing error
	for _, err := range errs {
		if errors.Is(err, table.ErrMissing) {
			missing = err
		} else if err != nil {
			return p, err
		}
	}
	return p, missing
}

func (f *file) isATLAS() bool { return f.table.Find("uJy") >= 0 && f.table.Find("duJy") >= 0 }

// surveyFlags returns a function that says why the file itself rules a row
// out, or "" if it does not.
func (f *file) surveyFlags() func(*table.Row) string {
	catflags, atlasErr, asassnMag, asassnQuality := f.table.Find("catflags"), absent, absent, absent
	if f.isATLAS() && f.table.Find("err") != f.err {
		atlasErr = f.table.Find("err")
	}
	if f.table.Find("camera") >= 0 && f.table.Find("limit") >= 0 {
		asassnMag, asassnQuality = f.table.Find("mag"), f.table.Find("quality")
	}
	magErr := f.table.Find("mag_err", "mag_error")
	set := func(row *table.Row, flag int) bool { // a flag that cannot be read is not clear
		if flag == absent {
			return false
		}
		v, err := row.Float(flag)
		return v != 0 || err != nil && !errors.Is(err, table.ErrMissing)
	}
	noMagnitude := func(row *table.Row) bool {
		v, _ := row.Float(magErr) // 0 if there is none
		return table.Placeholder(v)
	}
	limit := func(text string) bool { return text != "<NA>" && strings.IndexAny(text, "<>") == 0 }
	return func(row *table.Row) string {
		switch {
		case set(row, catflags):
			return "flagged in catflags"
		case set(row, atlasErr):
			return "flagged in err"
		case limit(row.Text(f.value)), limit(row.Text(asassnMag)):
			return droppedLimit
		case asassnMag != absent && noMagnitude(row):
			return droppedPlaceholder
		case row.Text(asassnQuality) == "B":
			return "of quality B"
		}
		return ""
	}
}

// extent is the range of a column's values that are surely not placeholders.
type extent struct{ lo, hi float64 }

func extentOf(points []point, of func(point) float64) extent {
	e := extent{math.Inf(1), math.Inf(-1)}
	for _, p := range points {
		if v := of(p); !table.Placeholder(v) {
			e = extent{min(e.lo, v), max(e.hi, v)}
		}
	}
	return e
}

// stray reports whether v is spelled like a placeholder and lies apart from
// the column's other values. Among fluxes near 100, 99.99 is a flux.
func (e extent) stray(v float64) bool {
	if !table.Placeholder(v) {
		return false
	}
	if v < 0 {
		return e.lo > v/2
	}
	margin := (e.hi - e.lo) / 2
	return e.lo <= e.hi && (v < e.lo-margin || v > e.hi+margin)
}

// placeholders returns the test for a point that has a number in place of a value.
func placeholders(points []point, units Units) func(point) bool {
	times := extentOf(points, func(p point) float64 { return p.time })
	values := extentOf(points, func(p point) float64 { return p.value })
	errs := extentOf(points, func(p point) float64 { return p.err })
	return func(p point) bool {
		switch {
		case p.time < 0 && times.stray(p.time):
			return true
		case units == Mag:
			return table.Placeholder(p.value) || table.Placeholder(p.err) || p.err == 9.99 || p.err == 9.999
		}
		return values.stray(p.value) || errs.stray(p.err) || p.value == p.err && table.Placeholder(p.value)
	}
}
