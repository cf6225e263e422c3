package lightcurve

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lagcast/lagcast/sim/internal/table"
)

// absent stands for a column that a file does not have.
const absent = -1

// roles says which column holds what.
type roles struct{ time, value, err, band int }

func (r roles) list() []int { return []int{r.time, r.value, r.err, r.band} }

// chooseColumns sets f.roles, from the options, the header or the usual order.
func (f *file) chooseColumns() error {
	f.roles = roles{absent, absent, absent, absent}
	named := slices.ContainsFunc(f.table.Columns, func(c table.Column) bool { return c.Key != "" && knownName(nil)(c.Key) })
	var err error
	switch {
	case len(f.opts.Columns) > 0:
		err = f.givenColumns()
	case named:
		err = f.namedColumns()
	default:
		err = f.usualColumns()
	}
	if err == nil && f.band == absent {
		f.band = f.bandColumn()
	}
	return err
}

// columnNumber returns the number that an entry of Options.Columns is, or 0.
func columnNumber(entry string) int {
	n, _ := strconv.Atoi(strings.TrimSpace(entry))
	return n
}

func (f *file) givenColumns() error {
	given := f.opts.Columns
	if n := len(given); n > 4 || n < 3 && !f.epochsOnly {
		return f.errorf("%s has %s; it takes time, value, error and, if wanted, band", f.option("columns"), table.List(given))
	}
	for k, target := range []*int{&f.time, &f.value, &f.err, &f.band}[:len(given)] {
		entry := strings.TrimSpace(given[k])
		i := slices.IndexFunc(f.table.Columns, func(c table.Column) bool {
			return entry != "" && (c.Name == entry || c.Name+"("+c.Unit+")" == entry || c.Name+" ("+c.Unit+")" == entry || c.Name+" ["+c.Unit+"]" == entry)
		})
		if n := columnNumber(entry); n >= 1 && n <= f.table.Width {
			i = n - 1
		} else if i < 0 && table.Key(entry) != "" {
			i = f.table.Find(entry)
		}
		switch {
		case i < 0 && f.table.Columns == nil:
			return f.errorf("there is no column %s; the file has no header, so give numbers from 1 to %d", table.Quote(entry), f.table.Width)
		case i < 0:
			return f.errorf("there is no column %s; give a number from 1 to %d, or one of %s", table.Quote(entry), f.table.Width, f.table.Names())
		case slices.Contains(f.list(), i):
			return f.errorf("%s gives column %d twice", f.option("columns"), i+1)
		}
		*target = i
	}
	return nil
}

// usualColumns takes time, value and error in that order, after any index.
func (f *file) usualColumns() error {
	first := 0
	if f.hasIndex() {
		first = 1
		f.notef("column 1 only numbers the rows, so the time is taken from column 2")
	}
	width := f.table.Width - first
	if columns := f.table.Columns; columns != nil && columns[len(columns)-1].Key != "" && width >= 3 {
		if width > 3 {
			return f.unknownColumn("time")
		}
		f.warnf("line %d: the names %s are not known, so the columns are taken as time, value and error; %s sets another order",
			f.table.HeaderLine, f.table.Names(), f.option("columns"))
	}
	f.time = first
	switch {
	case width >= 3 && (!f.epochsOnly || f.numeric(first+1) && f.numeric(first+2)):
		f.value, f.err = first+1, first+2
	case !f.epochsOnly:
		return f.errorf("there is no error column: the file has %s, and a light curve needs time, value and 1σ error", count(width, "column"))
	case width == 2 && f.table.Delimiter() == ',' && f.allWhole(0) && f.allWhole(1):
		return f.rows[0].Errorf("this could be one time with a decimal comma, or two columns; write decimal points, or give the columns a header")
	}
	return nil
}

// hasIndex reports whether the first column is a pandas index, not the time.
func (f *file) hasIndex() bool {
	columns, width := f.table.Columns, f.table.Width
	if len(columns) > 1 && columns[0].Key == "" && (columns[1].Key != "" || width == 4) && f.allWhole(0) {
		return true
	}
	if !f.table.Numbered || width < 4 || !f.numeric(3) || len(f.rows) < 5 {
		return false
	}
	// Days 0, 1, 2, … look the same, unless the next column rises as times do.
	return slices.IsSortedFunc(f.rows, func(a, b table.Row) int {
		ta, errA := a.Time(1)
		tb, errB := b.Time(1)
		if errA == nil && errB == nil && ta < tb {
			return -1
		}
		return 0
	})
}

// numeric reports whether the first value in column i is a number.
func (f *file) numeric(i int) bool {
	for _, row := range f.rows {
		if _, err := row.Float(i); !errors.Is(err, table.ErrMissing) {
			return err == nil
		}
	}
	return false
}

func (f *file) allWhole(i int) bool {
	return !slices.ContainsFunc(f.rows, func(row table.Row) bool {
		_, err := strconv.Atoi(row.Text(i))
		return err != nil
	})
}

// namedColumns finds the columns by their names in the header.
func (f *file) namedColumns() error {
	columns := f.table.Columns
	taken := func(i int) bool { return slices.Contains(f.list(), i) }
	if found := matching(columns, timeNames, taken); found != nil {
		f.time = found[0]
	}
	if err := f.namedValue(); err != nil && !f.epochsOnly {
		return err
	}
	if f.err == absent && f.value == absent {
		f.err = only(matching(columns, append(slices.Clone(errorNames), errorLike), taken))
	}
	// One name that is not known can be placed by elimination, but never as the error.
	var rest []int
	for i, c := range columns {
		if !taken(i) && (c.Key != "" || i == 0 && !f.hasIndex()) && !bandNames[0].MatchString(c.Key) {
			rest = append(rest, i)
		}
	}
	if f.err != absent && f.time != absent && f.value == absent {
		f.value = only(rest)
	} else if f.err != absent && f.time == absent && f.value != absent && only(rest) == 0 {
		f.time = 0
	}
	switch {
	case f.time == absent:
		return f.unknownColumn("time")
	case f.epochsOnly && (f.value == absent || f.err == absent):
		f.value, f.err = absent, absent
	case f.value == absent:
		return f.unknownColumn("flux or magnitude")
	case f.err == absent:
		return f.unknownColumn("error")
	}
	if len(columns) > 4 || len(columns) == 4 && f.bandColumn() == absent && !f.hasIndex() {
		var used []string
		for _, i := range f.list() {
			if i != absent {
				used = append(used, columns[i].Name)
			}
		}
		f.notef("using columns %s", table.List(used))
	}
	return nil
}

// namedValue finds the value and its error: a flux rather than a magnitude,
// unless the options ask for magnitudes or only they have errors.
func (f *file) namedValue() error {
	columns := f.table.Columns
	kinds := [][]*regexp.Regexp{fluxNames, magNames, plainNames}
	if f.opts.Units == Mag {
		kinds[0], kinds[1] = magNames, fluxNames
	}
	notValue := func(i int) bool {
		return i == f.time || errorLike.MatchString(columns[i].Key) || columns[i].Key == "f" && !f.numeric(i)
	}
	for _, own := range []bool{true, false} { // an error named after its value is the surer match
		for _, names := range kinds {
			values := matching(columns, names, notValue)
			if values == nil {
				continue
			}
			wanted := errorNames
			if own {
				wanted = errorNamesOf(columns[values[0]].Key)
			}
			errs := matching(columns, wanted, func(i int) bool { return i == values[0] || i == f.time })
			if len(values) > 1 || len(errs) > 1 {
				f.value = absent
				return f.errorf("line %d: more than one column could be the value or its error; choose among %s with %s",
					f.table.HeaderLine, f.table.Names(), f.option("columns"))
			}
			if errs != nil {
				f.value, f.err = values[0], errs[0]
				return nil
			}
			if f.value == absent {
				f.value = values[0]
			}
		}
	}
	return nil
}

func only(columns []int) int {
	if len(columns) != 1 {
		return absent
	}
	return columns[0]
}

func (f *file) unknownColumn(role string) error {
	return f.errorf("line %d: there is no %s column among %s; if it has another name, give the time, value and error columns with %s",
		f.table.HeaderLine, role, f.table.Names(), f.option("columns"))
}
