// Package night groups times into observing nights without knowing the site.
package night

// span is longer than a target stays up in one night, and shorter than the day
// between two nights. It is a hair under half a day, so that rounding cannot
// join two epochs of a half-day cadence.
const span = 0.5 - 1e-6

// Number numbers the nights of ascending times, in days, from 0. A night is the
// half day from its first time, so none is split at midnight in any time zone.
func Number(times []float64) []int {
	numbers := make([]int, len(times))
	first, n := 0, 0
	for i, t := range times {
		if t-times[first] >= span {
			first = i
			n++
		}
		numbers[i] = n
	}
	return numbers
}
