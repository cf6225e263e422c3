package grid

import (
	"encoding/binary"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

// outcome is what one mock, or one stack of mocks, gave.
type outcome struct {
	Lag         float64 // NaN if the fit failed
	Credibility float64 // of the smallest region that holds the truth; NaN without a likelihood
	Evidence    float64 // for an echo; compared with that of echo-free mocks
	Tie         float64 // in [0, 1); orders equal evidence
}

func (o outcome) failed() bool { return math.IsNaN(o.Lag) }

// record is the stored result of a span of realisations of one cell or object.
type record struct {
	outcomes []outcome
	fault    string // why the first failed fit failed

	// sums has, for each of lags, the sum over successful mocks of ln L less
	// its maximum, in units of curveUnit. Sums of integers do not depend on
	// their order, so neither do results on how the work was divided.
	lags []float64
	sums []int64
}

const (
	curveUnit  = 1.0 / (1 << 20)
	curveFloor = -(1 << 22) // so that MaxRealizations of them fit in an int64
)

// addCurve adds one mock's ln L to the sums.
func (r *record) addCurve(lags, loglike []float64) {
	if r.sums == nil {
		r.lags, r.sums = lags, make([]int64, len(lags))
	}
	top := floats.Max(loglike)
	for i, v := range loglike {
		r.sums[i] += int64(math.Round(max(v-top, curveFloor) / curveUnit))
	}
}

// codec writes or reads the fields of a record, so that one function describes
// both directions. Numbers are little-endian; a list follows its uint32 length.
type codec struct {
	data    []byte
	reading bool
	err     error
}

var errRecord = errors.New("a stored result does not fit its scenario")

// fixed moves values of fixed size: pointers to numbers, or slices of them.
func (c *codec) fixed(values ...any) {
	for _, v := range values {
		if c.err != nil {
			return
		}
		if !c.reading {
			c.data, c.err = binary.Append(c.data, binary.LittleEndian, v)
		} else if n, err := binary.Decode(c.data, binary.LittleEndian, v); err == nil {
			c.data = c.data[n:]
		} else {
			c.err = errRecord
		}
	}
}

func list[T any](c *codec, items *[]T) {
	n := uint32(len(*items))
	c.fixed(&n)
	if c.reading && c.err == nil {
		var item T
		if int64(n)*int64(binary.Size(item)) > int64(len(c.data)) {
			c.err = errRecord
			return
		}
		*items = make([]T, n)
	}
	if n > 0 {
		c.fixed(*items)
	}
}

func (c *codec) texts(texts ...*string) {
	for _, s := range texts {
		b := []byte(*s)
		list(c, &b)
		*s = string(b)
	}
}

func (c *codec) record(r *record) {
	list(c, &r.outcomes)
	c.texts(&r.fault)
	list(c, &r.lags)
	list(c, &r.sums)
}

func (c *codec) example(e *Example) {
	c.fixed(&e.Lag)
	list(c, &e.Curve.X)
	list(c, &e.Curve.Y)
	if len(e.Curve.X) != len(e.Curve.Y) {
		c.err = errRecord
	}
}

// objectRecord is the stored result of one object of a catalogue.
type objectRecord struct {
	Object
	searched Span // the range of lags
	record
}

func (c *codec) object(o *objectRecord) {
	epochs := uint32(o.Epochs)
	c.texts(&o.Name, &o.Note, &o.Line, &o.ContinuumBand, &o.LineBand)
	c.fixed(&o.Redshift, &o.Magnitude, &o.RA, &o.Dec, &o.Luminosity, &o.Mass,
		&o.LineStrength, &o.Sigma, &o.TauD, &o.Lag, &o.Error, &o.searched.From, &o.searched.To, &epochs)
	o.Epochs = int(epochs)
	c.record(&o.record)
}
