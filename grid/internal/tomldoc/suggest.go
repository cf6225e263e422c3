package tomldoc

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// suggest returns advice on an unknown key, to append to a message.
func (d *Doc) suggest(kind, key string) string {
	if slices.Contains(d.schema[""], key) && kind != "" && kind != RangeKind {
		return "; it belongs at the top of the file, above the first [table]"
	}
	for _, table := range slices.Sorted(maps.Keys(d.schema)) {
		if slices.Contains(d.schema[""], table) && slices.Contains(d.schema[table], key) && !slices.Contains(d.schema[kind], key+"s") {
			return "; it belongs under [" + table + "], as " + join(table, key)
		}
	}
	return Choose(key, d.schema[kind])
}

// Choose returns, to append to a message, the choice that is nearest to a
// word, and all of them if none is near.
func Choose(word string, choices []string) string {
	word = strings.ToLower(word[:min(len(word), 64)])
	nearest := slices.MinFunc(choices, func(a, b string) int {
		return distance(word, strings.ToLower(a)) - distance(word, strings.ToLower(b))
	})
	if distance(word, strings.ToLower(nearest)) <= max(2, len(word)/3) {
		return "; did you mean " + show(nearest) + "?"
	}
	return "; the nearest is " + show(nearest) + ", out of " + strings.Join(choices, ", ")
}

// distance is the Levenshtein distance, in bytes.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// show quotes the user's text for a message, short and free of control characters.
func show(s string) string {
	if r := []rune(s); len(r) > 60 {
		s = string(r[:60]) + "…"
	}
	if strings.ContainsAny(s, `"\`) {
		return "`" + printable(s) + "`"
	}
	return strconv.Quote(s)
}

func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, s)
}

// describe names a value that is not what was wanted.
func describe(v any) string {
	if s, ok := asText(v); ok {
		return "the text " + show(s)
	}
	switch v.(type) {
	case int64, float64, bool:
		return encode(v)
	case []any, []map[string]any:
		return "a list"
	case map[string]any:
		return "a table"
	}
	return "a date or time"
}
