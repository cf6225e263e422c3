package table

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/width"
)

var (
	errNotNumber = errors.New("is not a number")
	errRange     = errors.New("is too large a number")
	errAmbiguous = errors.New("could be a decimal or a whole number with its thousands marked; use one decimal mark throughout, and no mark for thousands")
)

var (
	// respell turns the minus signs of word processors and Fortran's exponent letter into Go's.
	respell = strings.NewReplacer("−", "-", "–", "-", "‐", "-", "‑", "-", "D", "e", "d", "e")

	// thousands matches 1,234 and 1.234, where the mark could have either meaning.
	thousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)

	// grouped matches a number with marks between its thousands.
	grouped = regexp.MustCompile(`^([-+]?[1-9]\d{0,2}(?:(?:,\d{3})+|(?:\.\d{3})+|(?:[ '’\x{a0}\x{202f}\x{2009}]\d{3})+))(?:([.,])(\d+))?$`)
)

// parseNumber reads a finite number from a file with the given decimal mark.
func parseNumber(text string, decimal byte) (float64, error) {
	other := "."
	if decimal == '.' {
		other = ","
	}
	if decimal != 0 && strings.Contains(text, other) && thousands.MatchString(text) {
		return 0, errAmbiguous
	}
	if !strings.ContainsAny(text, "0123456789０１２３４５６７８９") || strings.ContainsAny(text, "xX_") {
		return 0, errNotNumber // ParseFloat would take NaN, Inf and hexadecimal
	}
	v, err := strconv.ParseFloat(text, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		v, err = strconv.ParseFloat(plainNumber(text), 64)
	}
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, errRange
	case err != nil:
		return 0, errNotNumber
	}
	return v, nil
}

// plainNumber rewrites the other ways of spelling a number in the way that Go reads.
func plainNumber(text string) string {
	text = respell.Replace(width.Narrow.String(strings.TrimPrefix(text, "'")))
	if m := grouped.FindStringSubmatch(text); m != nil && !thousands.MatchString(text) {
		whole, mark, fraction := m[1], m[2], m[3]
		if mark != "" && strings.Contains(whole, mark) {
			return text
		}
		return strings.Map(func(c rune) rune {
			if c == '-' || '0' <= c && c <= '9' {
				return c
			}
			return -1
		}, whole) + "." + fraction
	}
	if strings.HasSuffix(text, ",") || strings.HasPrefix(text, ",") {
		return text // a separator, more likely than a decimal mark
	}
	return strings.Replace(text, ",", ".", 1)
}

// decimalMark returns the mark that a number is sure to use, or 0.
func decimalMark(text string) byte {
	i := strings.LastIndexAny(text, ".,")
	if _, err := parseNumber(text, 0); err != nil || i < 0 || thousands.MatchString(text) || strings.IndexByte(text, text[i]) < i {
		return 0
	}
	return text[i]
}

func isMissing(text string) bool {
	switch strings.ToLower(text) {
	case "", "nan", "-nan", "+nan", "na", "n/a", "<na>", "nat", "null", "none", "nil", "indef", "masked", `\n`,
		"-", "--", "---", "–", "—", ".", "...", "…", "?", "inf", "-inf", "+inf", "infinity", "-infinity":
		return true
	}
	return text[0] == '#' && spreadsheetError.FindString(text) == text
}

// spreadsheetError matches, at the start of a text, what a spreadsheet saves for
// a formula that failed. In any language that is one word in capitals between #
// and ! or ?, as in #DIV/0!, #NAME? and #WERT!, or else its form of #N/A.
var spreadsheetError = regexp.MustCompile(`^#(?:[¡¿]?\p{Lu}[\p{Lu}/0]+[!?]|(?i:n/a\b|value!|div/0!|num!)|N/[BD]\b|NV\b|Н/Д)`)

// isValue reports whether a cell is a number, a limit such as >14.5, or a date.
func isValue(text string) bool {
	_, err := parseNumber(strings.TrimLeft(text, "<>"), 0)
	return !errors.Is(err, errNotNumber) || isDate(text)
}

// Placeholder reports whether v is one of the numbers that catalogues write
// for "no value": ±99, ±99.9, ±99.99, ±999, ±9999 and the like. Whether such
// a number could be a real value of its column is for the caller to judge.
func Placeholder(v float64) bool {
	if math.Abs(v) < 99 {
		return false
	}
	return strings.Trim(strconv.FormatFloat(v, 'f', -1, 64), "-.9") == ""
}

// datePattern matches a year-first date, then a fraction of the day (as
// ASAS-SN writes it) or a time with an optional zone.
var datePattern = regexp.MustCompile(`^(\d{4})[-/](\d\d?)[-/](\d\d?)(?:(\.\d+)|[T ]+(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:Z|UTC?|([-+])(\d\d):?(\d\d)?)?)?$`)

// unixEpochMJD is the modified Julian date of 1970 January 1.
const unixEpochMJD = 40587

// parseDate returns a date as an MJD. A time without a zone is UTC.
func parseDate(text string) (mjd float64, ok bool) {
	if len(text) < 8 || text[4] != '-' && text[4] != '/' {
		return 0, false
	}
	m := datePattern.FindStringSubmatch(text)
	if m == nil {
		return 0, false
	}
	part := func(i int) float64 {
		v, _ := strconv.ParseFloat(strings.Replace(m[i], ",", ".", 1), 64) // an absent part is 0
		return v
	}
	month, day := time.Month(part(2)), int(part(3))
	date := time.Date(int(part(1)), month, day, 0, 0, 0, 0, time.UTC)
	hour, minute, second := part(5), part(6), part(7)
	if date.Month() != month || date.Day() != day || hour > 24 || minute > 59 || second >= 61 {
		return 0, false
	}
	zone := 3600*part(9) + 60*part(10)
	if m[8] == "-" {
		zone = -zone
	}
	return float64(date.Unix()/86400+unixEpochMJD) + part(4) + (3600*hour+60*minute+second-zone)/86400, true
}

func isDate(text string) bool {
	_, ok := parseDate(text)
	return ok
}
