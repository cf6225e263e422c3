package survey

import (
	"cmp"
	"errors"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/lagcast/lagcast/sim/internal/table"
)

// MaxCatalogBytes is the largest catalogue, after decompression.
const MaxCatalogBytes = 64 << 30

// Catalog streams a table of quasars in constant memory.
type Catalog struct {
	// Band is the band that the magnitude column's name gives, such as "i" for
	// psfMag_i. It is empty if the name gives none.
	Band string

	// Notes say how the columns were understood, for the user to check.
	Notes []string

	rows *table.Reader
	catalogColumns
}

// RowError is a row that a Catalog could not use. Its text names file and line.
type RowError struct {
	Line int
	Err  error
}

func (e *RowError) Error() string { return e.Err.Error() }

func (e *RowError) Unwrap() error { return e.Err }

// NewCatalog reads the head of a table, which messages call name. It needs
// columns of redshift and magnitude, and uses those of name, ra, dec, luminosity
// and mass if it finds them. If there are magnitudes in several bands, band
// ("i", "lsst_i") chooses; it may be empty.
func NewCatalog(src io.Reader, name, band string) (*Catalog, error) {
	t, err := table.NewReader(src, name, table.Options{MaxBytes: MaxCatalogBytes, Known: knownCatalogKey})
	if err != nil {
		return nil, err
	}
	c := &Catalog{rows: t}
	if err := c.findColumns(bandOf(band)); err != nil {
		return nil, err
	}
	return c, nil
}

// Next returns the next quasar, or io.EOF after the last. After a *RowError,
// report it and carry on; any other error is final. A quasar with no name is
// named for its line.
func (c *Catalog) Next() (Quasar, error) {
	if !c.rows.Next() {
		return Quasar{}, cmp.Or(c.rows.Err(), io.EOF)
	}
	row := c.rows.Row()
	q, err := c.parse(row)
	if err != nil {
		return Quasar{}, &RowError{row.Line, err}
	}
	return q, nil
}

func (c *Catalog) parse(row table.Row) (Quasar, error) {
	q := Quasar{Name: row.Text(c.name)}
	if q.Name == "" {
		q.Name = "line " + strconv.Itoa(row.Line)
	}
	var errs [5]error
	q.Redshift, errs[0] = row.Float(c.redshift)
	q.Magnitude, errs[1] = row.Float(c.magnitude)
	q.Mass, errs[2] = c.mass.read(row)
	for _, l := range c.luminosities {
		if q.Luminosity, errs[3] = l.read(row); q.Luminosity != 0 || errs[3] != nil {
			q.LuminosityAt = l.wavelength
			break
		}
	}
	errs[4] = c.position(row, &q)
	if err := cmp.Or(row.Check(), cmp.Or(errs[:]...)); err != nil {
		return q, err
	}
	if q.Redshift <= 0 || q.Magnitude == 0 {
		return q, row.Errorf("redshift is %g and magnitude %g; both must be above zero", q.Redshift, q.Magnitude)
	}
	if err := q.Validate(); err != nil {
		return q, row.Errorf("%v", err)
	}
	return q, nil
}

// optionalColumn holds a positive quantity or its logarithm.
type optionalColumn struct {
	at         int // −1 if absent
	log        bool
	wavelength float64 // of a luminosity
}

// read returns 0 for a value that is missing, as catalogues also say with 0, −1 and −999.
func (c optionalColumn) read(row table.Row) (float64, error) {
	if c.at < 0 {
		return 0, nil
	}
	v, err := row.Float(c.at)
	switch {
	case errors.Is(err, table.ErrMissing):
		return 0, nil
	case err != nil || v == 0 || v == -1 || table.Placeholder(v):
		return 0, err
	case c.log:
		return max(math.Pow(10, v), math.SmallestNonzeroFloat64), nil
	}
	return v, nil
}

func (c *Catalog) position(row table.Row, q *Quasar) error {
	if c.ra.at < 0 {
		return nil
	}
	ra, errRA := c.ra.read(row, 15)
	dec, errDec := c.dec.read(row, 1)
	if (errors.Is(errRA, table.ErrMissing) && errors.Is(errDec, table.ErrMissing)) || table.Placeholder(dec) {
		return nil
	}
	q.RA, q.Dec, q.HasPosition = ra, dec, true
	return cmp.Or(errRA, errDec)
}

// angleColumn holds decimal angles in a unit, or sexagesimal ones.
type angleColumn struct {
	at      int // −1 if absent
	degrees float64
}

// read returns degrees. The first part of "12:30:00" counts for whole degrees.
func (c angleColumn) read(row table.Row, whole float64) (float64, error) {
	v, err := row.Float(c.at)
	text := strings.ReplaceAll(row.Text(c.at), "−", "-")
	parts := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(`: hdms°'"′″`, r) })
	if len(parts) != 3 {
		return v * c.degrees, err
	}
	sum := 0.0
	for i, part := range parts {
		x, err := strconv.ParseFloat(strings.Replace(part, ",", ".", 1), 64)
		if err != nil || (i > 0 && !(x >= 0 && x <= 60)) {
			return 0, row.Errorf("%s is not an angle; write it as %g or 12:30:00", table.Quote(text), 12.5*whole)
		}
		sum += math.Abs(x) / math.Pow(60, float64(i))
	}
	if strings.HasPrefix(text, "-") {
		sum = -sum
	}
	return sum * whole, nil
}
