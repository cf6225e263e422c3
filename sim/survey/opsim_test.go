package survey

import (
	"database/sql"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lagcast/lagcast/sim"
)

// compare checks cones against the haversine formula, in SQL, over a query that
// yields t, depth, b, ra and dec in degrees.
func compare(t *testing.T, path, query string, positions [][2]float64) {
	t.Helper()
	o := must(LoadOpSim(t.Context(), path))
	db := must(sql.Open("sqlite", must(readOnlyURI(path))))
	defer db.Close()
	found := 0
	for i, p := range positions {
		band := o.Bands()[i%len(o.Bands())]
		rows := must(db.Query(`SELECT DISTINCT t, depth FROM (`+query+`) WHERE b = ?3 AND depth IS NOT NULL AND
			2*degrees(asin(sqrt(pow(sin(radians(dec-?2)/2), 2) + cos(radians(dec))*cos(radians(?2))*pow(sin(radians(ra-?1)/2), 2)))) <= 1.75
			ORDER BY t`, p[0], p[1], band))
		var want []Visit
		for rows.Next() {
			var v Visit
			want = append(want, *must(&v, rows.Scan(&v.Time, &v.Depth)))
		}
		got, err := o.Visits(p[0], p[1], "lsst_"+band)
		if len(want) == 0 {
			fails(t, err, "visits within 1.75°")
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s at %v: %d visits in %s, want %d", path, p, len(got), band, len(want))
		}
		found += len(want)
	}
	if found < len(positions)/4 {
		t.Errorf("%s: only %d visits were compared", path, found)
	}
}

func TestRealDatabases(t *testing.T) {
	if testing.Short() {
		t.Skip("its many SQL queries are slow under -race")
	}
	for name, time := range map[string]string{"opsim_sample.db": "observationStartMJD", "opsim_short.db": "observationStartMJD", "rubin_sv_subsample.db": "exp_midpt_mjd"} {
		path := realData(t, "schedules/"+name)
		all, rng := must(LoadOpSim(t.Context(), path)).pointings, sim.Key{}.Stream(name)
		var positions [][2]float64
		for range 60 {
			ra, dec := all[rng.IntN(len(all))].position()
			positions = append(positions, [2]float64{math.Mod(ra+rng.NormFloat64(), 360), max(dec+rng.NormFloat64(), -90)})
		}
		compare(t, path, "SELECT "+time+" t, fiveSigmaDepth depth, band b, fieldRA ra, fieldDec dec FROM observations", positions)
	}
}

// database makes one under a name that is awkward in a URI.
func database(t *testing.T, statements string) string {
	t.Helper()
	dir := t.TempDir()
	plain, path := filepath.Join(dir, "plain.db"), filepath.Join(dir, "a b#c%41&.db")
	if filepath.Separator == '/' {
		path += "?mode=rw"
	}
	db := must(sql.Open("sqlite", plain))
	must(db.Exec(statements))
	return must(must(path, db.Close()), os.Rename(plain, path))
}

func TestOlderGenerationsAcrossZeroAndThePoles(t *testing.T) {
	if testing.Short() {
		t.Skip("its many SQL queries are slow under -race")
	}
	rng := sim.Key{}.Stream("sky")
	anywhere := func(i int) [2]float64 {
		if i%3 == 0 {
			return [2]float64{math.Mod(357+6*rng.Float64(), 360), -33 + 6*rng.Float64()}
		}
		return [2]float64{360 * rng.Float64(), float64(2*(i%3)-3) * (90 - 4*rng.Float64())}
	}
	positions := [][2]float64{{0, -30}, {360, -30}, {-0.5, -30}, {0, 90}, {123, -90}, {10, 88.25}, {180, 0}}
	for i := range 60 {
		positions = append(positions, anywhere(i))
	}
	for _, g := range []struct {
		table, time string
		unit        float64
	}{{"Summary", "expMJD", math.Pi / 180}, {"SummaryAllProps", "observationStartMJD", 1}} {
		rows := []string{"(1, 0, 0, 'r', NULL)"}
		for i := range 900 {
			p := anywhere(i)
			row := fmt.Sprintf("(%d.1, %v, %v, '%s', %v)", 60000+i, p[0]*g.unit, p[1]*g.unit, []string{"g", "r_57"}[i%2], 24+rng.Float64())
			rows = append(rows, row, row) // once for each of two proposals
		}
		path := database(t, fmt.Sprintf("CREATE TABLE %s (%s, fieldRA, fieldDec, filter, fiveSigmaDepth); INSERT INTO %[1]s VALUES %[3]s", g.table, g.time, strings.Join(rows, ",")))
		compare(t, path, fmt.Sprintf("SELECT %s t, fiveSigmaDepth depth, substr(filter, 1, 1) b, fieldRA/%v ra, fieldDec/%[2]v dec FROM %s", g.time, g.unit, g.table), positions)

		o := must(LoadOpSim(t.Context(), path))
		if files := must(os.ReadDir(filepath.Dir(path))); o.Len() != 900 || o.Skipped() != 1 || len(files) != 1 {
			t.Errorf("%d visits, %d skipped, %d files", o.Len(), o.Skipped(), len(files))
		}
		_, err := o.Visits(0, -30, "y")
		fails(t, err, `no visits in band "y"`)
		_, err = o.Visits(0, math.NaN(), "r")
		fails(t, err, "dec, in degrees")
	}
}

func TestBadDatabases(t *testing.T) {
	const create = "CREATE TABLE Summary (expMJD, fieldRA, fieldDec, filter, fiveSigmaDepth);"
	cut := database(t, create+"INSERT INTO Summary VALUES (1, 0, 0, 'r', 24)")
	for want, path := range map[string]string{
		"not an SQLite file": "opsim_test.go",
		"absent.db":          "absent.db",
		"no table named":     database(t, "CREATE TABLE stars (a)"),
		"no column fieldRA":  database(t, "CREATE TABLE observations (exp_midpt_mjd)"),
		"none of the 0 rows": database(t, create),
		"radians":            database(t, create+"INSERT INTO Summary VALUES (1, 10, -30, 'r', 24)"),
		"must be numbers":    database(t, create+"INSERT INTO Summary VALUES ('noon', 0, 0, 'r', 24)"),
		"damaged":            must(cut, os.Truncate(cut, 200)),
	} {
		_, err := LoadOpSim(t.Context(), path)
		fails(t, err, want)
	}
}
