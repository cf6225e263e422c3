package lightcurve

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lagcast/lagcast/sim/internal/table"
)

// bandColumn returns the column that names each row's band, or absent.
func (f *file) bandColumn() int {
	columns := f.table.Columns
	taken := func(i int) bool { return slices.Contains(f.list(), i) }
	if found := matching(columns, bandNames, taken); found != nil {
		return found[0]
	}
	if f.isATLAS() {
		return f.table.Find("F")
	}
	for i := range f.table.Width {
		if taken(i) || i < len(columns) && columns[i].Key != "" {
			continue
		}
		other := func(row table.Row) bool { return !filterLike.MatchString(row.Text(i)) }
		wanted := func(row table.Row) bool { return f.opts.Band != "" && row.Text(i) == f.opts.Band }
		if !slices.ContainsFunc(f.rows, other) || slices.ContainsFunc(f.rows, wanted) {
			return i
		}
	}
	return absent
}

// selectBand keeps the rows of the wanted band.
func (f *file) selectBand() error {
	want := f.opts.Band
	if f.band == absent {
		if want != "" && want != AllBands {
			return f.errorf("band %s was asked for, but the file has no band column; give %q for this file in %s, or name the column fourth in %s",
				table.Quote(want), AllBands, f.option("band"), f.option("columns"))
		}
		return nil
	}
	counts := map[string]int{}
	for _, row := range f.rows {
		if _, err := row.Float(f.time); !errors.Is(err, table.ErrMissing) { // such a row is dropped anyway
			counts[row.Text(f.band)]++
		}
	}
	bands := slices.Sorted(maps.Keys(counts))
	switch {
	case len(bands) == 0, len(bands) == 1 && (want == "" || want == AllBands):
		return nil
	case want == AllBands:
		f.notef("%d bands are taken as one curve", len(bands))
		return nil
	case want == "":
		return f.errorf("the file mixes the bands %s; pick one with %s, or give it %q if they are calibrated to one scale",
			listBands(bands, counts), f.option("band"), AllBands)
	}
	band, ok := matchBand(bands, want)
	if !ok {
		return f.errorf("no one band matches %s; the file has %s", table.Quote(want), listBands(bands, counts))
	}
	if len(bands) > 1 {
		f.notef("using the %s of band %s, and not the %d of other bands", count(counts[band], "row"), table.Quote(band), len(f.rows)-counts[band])
		f.label = band
	}
	f.rows = slices.DeleteFunc(f.rows, func(row table.Row) bool { return row.Text(f.band) != band })
	return nil
}

// matchBand finds want among bands: as it is, or else, if only one fits, after
// a survey's prefix (zg, ztf_g) or in another case.
func matchBand(bands []string, want string) (string, bool) {
	for _, fits := range []func(string) bool{
		func(b string) bool { return b == want },
		func(b string) bool { return b == "z"+want || strings.HasSuffix(b, "_"+want) },
		func(b string) bool { return strings.EqualFold(b, want) },
	} {
		if i := slices.IndexFunc(bands, fits); i >= 0 {
			return bands[i], !slices.ContainsFunc(bands[i+1:], fits)
		}
	}
	return "", false
}

func listBands(bands []string, counts map[string]int) string {
	const most = 20
	var items []string
	for _, b := range bands[:min(len(bands), most)] {
		items = append(items, fmt.Sprintf("%s (%s)", table.Quote(b), count(counts[b], "row")))
	}
	if len(bands) > most {
		items = append(items, "…")
	}
	return strings.Join(items, ", ")
}
