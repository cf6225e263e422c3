package lightcurve

import (
	"regexp"
	"slices"
	"strings"

	"github.com/lagcast/lagcast/sim/internal/table"
)

// The names of columns, as table.Key spells them. In each list, a name is
// preferred to those after it.
var (
	timeNames = patterns(`mjd\d*`, `(hjd|bjd|bjdtdb)\d*`, `jd\d*`,
		`[hb]mjd|m[hb]jd|[rtb]+jd|(obs|exp|mid)m?jd|m?jd(obs|utc|mid)|midpointmjdtai|expmidptmjd|observationstartmjd|(modified)?julian(date|day)`,
		`t|times?|(t|time)(d|days?|obs|mjd|jd)|obstime`, `days?`, `(ut|utc|obs)?date(obs|time|utc)?|ut|utc|timestamp|isot`, `epoch`)
	fluxNames = patterns(`flux(es)?`, `[mun]?jy|μjy|fnu|flam(bda)?|flux(density|[mun]?jy|cal)|(psf|ap|aper)flux`,
		`(count)?rate|counts`, `flux.+|.+flux`, `f|f\d{4}`)
	magNames = patterns(`mag(nitude)?s?`, `mag(psf|ab|auto|cal)|(psf|ab|ap)mag`, `[ugrizybvjhk]mag|mag[ugrizybvjhk]`, `m`)
	// Plain names hold a value without saying in what units.
	plainNames = patterns(`values?|val|y|signal|brightness`)
	errorNames = patterns(`err(or)?s?|unc(ert|ertainty|ertainties)?|sig(ma)?|1sigma|[fy]err(or)?|d[fy]`, `e|std|stddev|stderr|sd|noise`)
	bandNames  = patterns(`band|filter|filtercode|passband|bandpass|filt|flt|fid|(filter|band)(name|id)|photfilter`)

	// errorLike matches the name of any quantity's error.
	errorLike = regexp.MustCompile(`err|^sig(ma|[^n])|sig(ma)?$|unc(ert|ertainty)?$|^[de](flux|mag|[mun]?jy|[ugrizybvjhk]mag|m$)`)

	// filterLike matches the usual names of filters, to know a band column with no header.
	filterLike = regexp.MustCompile(`^(?i:z|ztf_?|sdss_?|lsst_?|ps1_?)?[ugrizyUBVRIJHKco]'?$`)
)

func patterns(list ...string) []*regexp.Regexp {
	compiled := make([]*regexp.Regexp, len(list))
	for i, p := range list {
		compiled[i] = regexp.MustCompile(`^(?:` + p + `)$`)
	}
	return compiled
}

// errorNamesOf returns the names that the error of the value named key may have.
func errorNamesOf(key string) []*regexp.Regexp {
	const before, after = `(?:e|d|err|error|sig|sigma|unc)`, `(?:e|err|error|errors|sig|sigma|unc|uncertainty|std)`
	k := regexp.QuoteMeta(key)
	list := []string{before + k + `|` + k + after}
	for _, stem := range []string{"flux", "mag"} {
		if head, tail, found := strings.Cut(k, stem); found { // as in flux_err_g, or mag_err beside magnitude
			list = append(list, head+stem+after+tail, before+stem+`|`+stem+after)
		}
	}
	return patterns(list...)
}

// knownName returns the test by which a header is told from a title.
func knownName(given []string) func(key string) bool {
	return func(key string) bool {
		matches := func(p *regexp.Regexp) bool { return p.MatchString(key) }
		return errorLike.MatchString(key) ||
			slices.ContainsFunc(slices.Concat(timeNames, fluxNames, magNames, plainNames, errorNames, bandNames), matches) ||
			slices.ContainsFunc(given, func(name string) bool { return columnNumber(name) == 0 && table.Key(name) == key })
	}
}

// matching returns the columns that have the most preferred of names, passing
// over those that skip rules out.
func matching(columns []table.Column, names []*regexp.Regexp, skip func(i int) bool) []int {
	for _, p := range names {
		var found []int
		for i, c := range columns {
			if p.MatchString(c.Key) && !skip(i) {
				found = append(found, i)
			}
		}
		if found != nil {
			return found
		}
	}
	return nil
}

// unitsOf returns what a column's name and unit say that it holds, if anything.
func unitsOf(c table.Column) Units {
	has := func(names []*regexp.Regexp) bool {
		return slices.ContainsFunc(names, func(p *regexp.Regexp) bool { return p.MatchString(c.Key) })
	}
	switch unit := table.Key(c.Unit); {
	case strings.Contains(unit, "mag") && !strings.Contains(unit, "magg"): // a nanomaggy is linear
		return Mag
	case has(fluxNames), strings.Contains(unit, "jy"), strings.Contains(unit, "erg"), strings.Contains(unit, "magg"):
		return Flux
	case has(magNames), strings.HasPrefix(c.Key, "mag"), strings.HasSuffix(c.Key, "mag"):
		return Mag
	}
	return ""
}

// unitsAgree reports whether a value and its error, as far as their units are
// stated, can be used as they stand.
func unitsAgree(value, sigma string) bool {
	v, s := strings.ReplaceAll(table.Key(value), "μ", "u"), strings.ReplaceAll(table.Key(sigma), "μ", "u")
	switch {
	case v == "mmag", s == "mmag", sigma == "%" && value != "%":
		return false
	case strings.Contains(s, "sig"), strings.Contains(s, "σ"): // as in "error (1σ)"
		return true
	}
	return v == s || v == "" || s == "" || s == "mag" && (strings.Contains(v, "mag") || v == "ab" || v == "vega")
}

// daysPer returns the length in days of a unit of time; 1 for one that is not known.
func daysPer(unit string) float64 {
	switch table.Key(unit) {
	case "s", "sec", "second", "seconds":
		return 1.0 / 86400
	case "ks":
		return 1000.0 / 86400
	case "min", "minute", "minutes":
		return 1.0 / 1440
	case "h", "hr", "hour", "hours":
		return 1.0 / 24
	case "yr", "year", "years":
		return 365.25
	}
	return 1
}
