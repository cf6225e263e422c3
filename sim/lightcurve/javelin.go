package lightcurve

import (
	"fmt"
	"strconv"

	"github.com/lagcast/lagcast/sim/internal/table"
)

// JAVELIN's format is the number of curves on a line of its own, then for each
// curve its number of points and that many rows of time, value and error.

// countIn returns the whole number that stands alone in a row, or 0.
func countIn(row table.Row) int {
	n, err := strconv.Atoi(row.Text(0))
	if err != nil || row.Len() != 1 {
		return 0
	}
	return max(n, 0)
}

func isJavelin(rows []table.Row) bool {
	return len(rows) > 2 && countIn(rows[0]) > 0 && countIn(rows[1]) > 0 && rows[2].Len() >= 3
}

func (f *file) javelinCurves() ([]Curve, error) {
	f.roles = roles{0, 1, 2, absent}
	if len(f.opts.Columns) > 0 {
		f.roles = roles{absent, absent, absent, absent}
		if err := f.givenColumns(); err != nil {
			return nil, err
		}
	}
	if f.opts.Band != "" && f.opts.Band != AllBands {
		return nil, f.errorf("a file in JAVELIN's format has no bands; give %q for it in %s", AllBands, f.option("band"))
	}
	if err := f.checkEnd(); err != nil {
		return nil, err
	}
	blocks, err := f.javelinBlocks()
	if err != nil {
		return nil, err
	}
	name := f.name
	defer func() { f.name = name }()
	curves := make([]Curve, len(blocks))
	for i, rows := range blocks {
		f.name = partName(name, i, len(blocks))
		if curves[i], err = f.curve(rows); err != nil {
			return nil, err
		}
	}
	return curves, nil
}

// javelinBlocks returns the rows of each curve.
func (f *file) javelinBlocks() ([][]table.Row, error) {
	want, rows := countIn(f.rows[0]), f.rows[1:]
	var blocks [][]table.Row
	for len(blocks) < want {
		if len(rows) == 0 {
			return nil, f.rows[0].Errorf("%d curves are announced but the file ends after %d, so it seems truncated", want, len(blocks))
		}
		head, n := rows[0], countIn(rows[0])
		if n == 0 {
			return nil, head.Errorf("the number of points of curve %d should stand here, alone; check the count of the curve before it", len(blocks)+1)
		}
		if rows = rows[1:]; n > len(rows) {
			return nil, head.Errorf("%d points are announced but only %d rows follow, so the file seems truncated", n, len(rows))
		}
		for _, row := range rows[:n] {
			if row.Len() != 3 {
				return nil, row.Errorf("time, value and error should stand here, since line %d announces %d points; the file is truncated or that count is wrong", head.Line, n)
			}
		}
		blocks, rows = append(blocks, rows[:n]), rows[n:]
	}
	if len(rows) > 0 {
		return nil, rows[0].Errorf("the file goes on after the %s that it announces; check its counts", count(want, "curve"))
	}
	return blocks, nil
}

// partName names curve i of the n in a file.
func partName(name string, i, n int) string {
	if n == 1 {
		return name
	}
	return fmt.Sprintf("%s (curve %d)", name, i+1)
}
