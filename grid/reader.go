package grid

import (
	"errors"
	"iter"

	"github.com/lagcast/lagcast/fitter"
)

type reader struct{}

var errNotOpen = errors.New("these results did not come from Open")

// Detail reads one cell's curves and histograms, in time linear in its realisations.
func (r *Results) Detail(cell int) (Detail, error) { return Detail{}, errNotOpen }

// ExampleFit returns the full fit of realisation 0 of a cell, or nil if there is none.
func (r *Results) ExampleFit(cell int) (*fitter.Result, error) { return nil, errNotOpen }

// Schedule returns the epochs of a cell's campaign. In a catalogue they are those of the first object observed.
func (r *Results) Schedule(cell int) (Schedule, error) { return Schedule{}, errNotOpen }

// Strengths returns line strength against redshift for every line in every
// band that the scenario names; nothing if it names none.
func (r *Results) Strengths() []StrengthCurve { return nil }

// Objects yields a cell's forecast for each object of the catalogue, in the
// catalogue's order and in constant memory. It stops at the first error.
func (r *Results) Objects(cell int) iter.Seq2[Object, error] {
	return func(yield func(Object, error) bool) { yield(Object{}, errNotOpen) }
}
