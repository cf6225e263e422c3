package grid

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lagcast/lagcast/fitter"
	"github.com/lagcast/lagcast/sim"
	"github.com/lagcast/lagcast/sim/survey"
)

// unobserved is the fault of a source that a campaign hardly sees. In a
// catalogue it is a note on one object, not an error in the scenario.
type unobserved struct{ error }

func (u *setup) resolveCampaign() {
	c := &u.planned
	switch {
	case u.has(kTimes):
		c.Continuum, c.Line = u.fromTimes()
	case u.has(kVisits), u.has(kOpSim):
		c.Continuum, c.Line = u.fromVisits()
	default:
		c.Continuum, c.Line = u.fromPlan()
	}
	if u.err != nil {
		return
	}
	if !u.has(kCadence) {
		u.truncate()
	}
	u.resolveErrors()
	c.ErrorFactor, c.OutlierShare, c.Calibration = u.num(kErrorFactor), u.num(kOutliers), u.num(kCalibration)
	if c.OutlierShare > 0 {
		c.OutlierSize = u.num(kOutlierSize)
	}
	u.conditions = survey.Conditions{Weather: u.num(kWeather), Jitter: u.num(kJitter)}
	if u.conditions.Weather > 0 {
		u.conditions.Spell = u.num(kWeatherSpell)
	}
	if u.checkEpochs(); u.err != nil {
		return
	}
	if gap := u.num(kMoonGap); gap > 0 {
		var err error
		if *c, err = (survey.Conditions{MoonGap: gap, NewMoon: u.newMoon()}).Apply(*c, nil); err != nil {
			u.fail(kMoonGap, "%w", err)
		}
		u.checkEpochs()
	}
	if err := cmp.Or(c.Validate(), u.conditions.Validate()); err != nil {
		u.fail(kCampaign, "%w", err)
	}
	if u.err == nil && !u.has(kError) && !u.has(kErrorMag) {
		u.values[kError].Number = median(c.Continuum.Error)
	}
}

// newMoon returns the time of a new moon, taking a file's times for MJD or JD if they could be.
func (u *setup) newMoon() float64 {
	const jdLessMJD = 2400000.5
	switch start := u.planned.Line.Time[0]; {
	case start > jdLessMJD:
		return survey.NewMoonMJD + jdLessMJD
	case start > 30000:
		return survey.NewMoonMJD
	}
	return 0
}

// length returns the baseline that is asked for, in days; 0 if none is.
func (u *setup) length() float64 {
	if u.has(kYears) {
		return u.derive(kBaseline, u.num(kYears)*survey.Year, "from years")
	}
	return u.num(kBaseline)
}

func (u *setup) fromPlan() (continuum, line sim.Epochs) {
	plan := survey.Plan{
		Cadence:     u.need(kCadence, "set the days between epochs, as in cadence = 1, or take epochs from times, visits or opsim"),
		LineCadence: u.num(kLineCadence), Baseline: u.length(), Season: u.num(kSeason), Lead: u.num(kLead),
	}
	if plan.Baseline == 0 {
		u.fail(kBaseline, "is missing; set the length of the campaign in days, as in baseline = 180, or set years")
	}
	if u.err != nil {
		return continuum, line
	}
	var err error
	if continuum.Time, line.Time, err = plan.Times(); err != nil {
		u.fail(kCadence, "%w", err)
	}
	return continuum, line
}

// scenarioKeys rewords the reader's advice, which names the flags of `lagcast fit`.
var scenarioKeys = strings.NewReplacer("--band", "times_band (or line_times_band)", "--units", "times_units", "--columns", "times_columns", "--time-offset", "line_times_offset")

func (u *setup) fromTimes() (continuum, line sim.Epochs) {
	read := func(k keyID, r epochsRequest) sim.Epochs {
		e, err := u.s.readEpochs(r)
		if err != nil {
			u.fail(k, "%s", scenarioKeys.Replace(err.Error()))
		}
		for _, w := range e.Warnings {
			u.warnings = append(u.warnings, scenarioKeys.Replace(w))
		}
		u.facts = append(u.facts, e.Notes...)
		return sim.Epochs{Time: e.Time, Error: e.Error}
	}
	r := epochsRequest{label: u.text(kTimes), band: u.text(kTimesBand), units: u.text(kTimesUnits), columns: u.text(kTimesColumns)}
	continuum = read(kTimes, r)
	k := kTimes
	if u.has(kLineTimes) {
		k, r.label, r.band, r.offset = kLineTimes, u.text(kLineTimes), "", u.num(kLineTimesOffset)
	}
	r.band = cmp.Or(u.text(kLineTimesBand), r.band)
	return continuum, read(k, r)
}

func (u *setup) fromVisits() (continuum, line sim.Epochs) {
	t := u.target
	u.useBands()
	if u.has(kOpSim) && t.LineBand == nil {
		u.fail(kLineBand, `is missing; opsim needs the band to take visits in, as in line_band = "lsst_r"`)
	}
	if u.has(kOpSim) && t.ContinuumBand == nil && u.s.catalog == nil && u.s.uses(twoCurves...) {
		u.fail(kContinuumBand, `is missing; opsim needs the band to take visits in, as in continuum_band = "lsst_g"`)
	}
	lineFile := kVisits
	if u.has(kLineVisits) && u.s.catalog == nil {
		lineFile = kLineVisits
	}
	line = u.nightly(lineFile, t.LineBand, survey.LineMagnitude)
	if t.ContinuumBand == nil && lineFile == kVisits {
		return line, line
	}
	return u.nightly(kVisits, t.ContinuumBand, survey.ContinuumMagnitude), line
}

// nightly returns one band's epochs, from the list of visits under k or from the database.
func (u *setup) nightly(k keyID, band *survey.Filter, q survey.Quantity) sim.Epochs {
	if u.err != nil {
		return sim.Epochs{}
	}
	if u.has(kOpSim) {
		k = kOpSim
	}
	visits, err := u.visitsIn(k, band)
	if err != nil {
		u.fail(k, "%w", err)
	}
	brightness := 20.0 // with a set error, it only weights the visits of a night
	if !u.has(kError) && !u.has(kErrorMag) {
		brightness = u.brightness(k, band, q)
		u.derive(kError, 0, "from the magnitude and the visits' depths (Ivezić et al. 2019), at the median night")
	}
	return survey.Nightly(visits, filterName(band), brightness)
}

func filterName(f *survey.Filter) string {
	if f == nil {
		return ""
	}
	return f.Name()
}

func (u *setup) visitsIn(k keyID, band *survey.Filter) ([]survey.Visit, error) {
	label := u.text(k)
	if k != kOpSim {
		list, err := u.s.readVisits(label, filterName(band))
		if list.skipped > 0 {
			u.facts = append(u.facts, fmt.Sprintf("%s: %d rows with no depth are left out", label, list.skipped))
		}
		return list.visits, err
	}
	db, err := u.s.readOpSim(label)
	if err != nil {
		return nil, err
	}
	if n := db.Skipped(); n > 0 {
		u.facts = append(u.facts, fmt.Sprintf("%s: %d visits with no time, position, band or depth are left out", label, n))
	}
	ra, dec := u.num(kRA), u.num(kDec)
	switch t := u.target; {
	case t.HasPosition:
		ra, dec = t.RA, t.Dec
	case !u.has(kRA) || !u.has(kDec):
		return nil, unobserved{fmt.Errorf("there is no position to look at; set %s and %s, in degrees", u.name(kRA), u.name(kDec))}
	}
	visits, err := db.Visits(ra, dec, band.Name())
	if err != nil {
		return nil, unobserved{err}
	}
	return visits, nil
}

// brightness returns the magnitude of quasar and host together in a band, for
// the errors that key k gives.
func (u *setup) brightness(k keyID, band *survey.Filter, q survey.Quantity) float64 {
	if band == nil {
		q = survey.ContinuumMagnitude
	}
	return u.quantity(k, q) - 2.5*math.Log10(1+u.quasar.Host)
}

// truncate keeps the first baseline days of a schedule that came from a file.
func (u *setup) truncate() {
	bands := []*sim.Epochs{&u.planned.Continuum, &u.planned.Line}
	all := slices.Concat(bands[0].Time, bands[1].Time)
	if len(all) == 0 {
		return
	}
	start, length := slices.Min(all), u.length()
	if length == 0 {
		u.derive(kBaseline, slices.Max(all)-start, "from the first and last epochs")
		return
	}
	for _, e := range bands {
		n, _ := slices.BinarySearch(e.Time, start+length)
		if e.Time = e.Time[:n]; e.Error != nil {
			e.Error = e.Error[:n]
		}
	}
}

// resolveErrors gives the epochs their errors, unless a file's are to be kept.
func (u *setup) resolveErrors() {
	c, t := &u.planned, u.target
	var continuum, line float64
	depths := u.s.catalog != nil && u.s.catalog.depths != nil
	switch {
	case u.has(kError):
		continuum, line = u.num(kError), u.num(kError)
	case u.has(kErrorMag):
		continuum = u.derive(kError, survey.FractionPerMag*u.num(kErrorMag), "from error_mag")
		line = continuum
	case u.has(kVisits), u.has(kOpSim):
		return
	case depths, u.has(kDepth):
		band := cmp.Or(t.ContinuumBand, t.LineBand)
		continuum = survey.VisitError(filterName(band), u.brightness(kDepth, band, survey.ContinuumMagnitude), u.depth(band, kDepth))
		line = survey.VisitError(filterName(t.LineBand), u.brightness(kDepth, t.LineBand, survey.LineMagnitude), u.depth(t.LineBand, kLineDepth))
		u.derive(kError, 0, "from the magnitude and depth (Ivezić et al. 2019)")
	case c.Continuum.Error != nil && c.Line.Error != nil:
		u.derive(kError, 0, "from the light curve's own errors, at the median epoch")
		return
	case u.has(kTimes):
		u.fail(kError, "is missing, and the file has no errors that can be taken as fractions of its flux; set error or error_mag")
	default:
		u.fail(kError, "is missing; set the fractional error, as in error = 0.01, or error_mag, or depth")
	}
	c.Continuum, c.Line = survey.Uniform(c.Continuum.Time, continuum), survey.Uniform(c.Line.Time, line)
}

// depth returns a band's 5σ depth: the catalogue's, or else that under k, or else that under depth.
func (u *setup) depth(band *survey.Filter, k keyID) float64 {
	if c := u.s.catalog; c != nil && c.depths != nil {
		return c.depths[slices.Index(c.bands, band)]
	}
	if !u.has(k) {
		k = kDepth
	}
	return u.num(k)
}

func (u *setup) checkEpochs() {
	k, remedy := kCadence, "shorten the cadence or lengthen the baseline"
	if !u.has(kCadence) {
		k, remedy = kCampaign, "use a longer schedule"
	}
	c := u.planned
	for _, times := range [][]float64{c.Continuum.Time, c.Line.Time} {
		switch n := len(times); {
		case n < fitter.MinPoints || times[n-1]-times[0] < 1e-6:
			n = len(slices.Compact(slices.Clone(times)))
			u.fail(k, "%w", unobserved{fmt.Errorf("gives too few epochs in a band, %d, and a fit needs %d; %s", n, fitter.MinPoints, remedy)})
		case n > MaxEpochs || times[n-1]-times[0] > maxDays:
			u.fail(k, "gives %d epochs over %.0f days in a band, and the limits are %d epochs and %.0f days", n, times[n-1]-times[0], MaxEpochs, maxDays)
		}
	}
	if u.err != nil {
		return
	}
	if a, b := c.Continuum.Time, c.Line.Time; a[0] > b[len(b)-1] || b[0] > a[len(a)-1] {
		u.fail(kCampaign, "%w", unobserved{fmt.Errorf("the bands do not overlap in time: the continuum spans %.1f to %.1f and the line %.1f to %.1f; if one is JD and one MJD, set line_times_offset",
			a[0], a[len(a)-1], b[0], b[len(b)-1])})
	}
}

func (u *setup) random() bool { return u.conditions.Random() }

// observed returns the campaign as it turns out in one realisation.
func (u *setup) observed(key sim.Key) (sim.Campaign, error) {
	if !u.random() {
		return u.planned, nil
	}
	return u.conditions.Apply(u.planned, key.Stream("conditions"))
}

// epochs returns the points in a method's first curve, in one realisation.
func (u *setup) epochs(m Method, key sim.Key) int {
	c, _ := u.observed(key) // the conditions were checked
	if m == OneBand {
		return len(c.Line.Time)
	}
	return len(c.Continuum.Time)
}
