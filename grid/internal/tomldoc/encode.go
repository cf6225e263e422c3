package tomldoc

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// String returns the document as TOML, with its keys in the schema's order.
func (d *Doc) String() string {
	var b strings.Builder
	d.write(&b)
	for _, key := range d.schema[""] {
		header := "\n[%s]\n"
		if len(d.sections[key]) > 1 {
			header = "\n[[%s]]\n"
		}
		for _, t := range d.sections[key] {
			fmt.Fprintf(&b, header, key)
			t.write(&b)
		}
	}
	return b.String()
}

func (t *Table) write(b *strings.Builder) {
	for _, key := range t.doc.schema[t.kind] {
		if t.Has(key) && t.sections[key] == nil {
			fmt.Fprintf(b, "%s = %s\n", key, encode(t.values[key]))
		}
	}
}

func encode(v any) string {
	var parts []string
	switch v := v.(type) {
	case string:
		return quote(v)
	case typed:
		return quote(string(v))
	case float64:
		return Number(v)
	case []any:
		return encodeList(v)
	case []string:
		return encodeList(v)
	case []map[string]any:
		return encodeList(v)
	case map[string]any:
		keys := slices.Sorted(maps.Keys(v))
		slices.SortStableFunc(keys, func(a, b string) int { return slices.Index(RangeKeys, a) - slices.Index(RangeKeys, b) })
		for _, key := range keys {
			parts = append(parts, key+" = "+encode(v[key]))
		}
		return "{ " + strings.Join(parts, ", ") + " }"
	}
	return fmt.Sprint(v)
}

func encodeList[T any](list []T) string {
	parts := make([]string, len(list))
	for i, item := range list {
		parts[i] = encode(item)
	}
	return "[" + strings.Join(parts, ", ") + "]"
}

// Number returns the shortest text that reads back as x.
func Number(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e9 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

func quote(s string) string {
	var b strings.Builder
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b.WriteString(`\` + string(r))
		case !unicode.IsPrint(r) && r <= 0xffff:
			fmt.Fprintf(&b, `\u%04X`, r)
		default:
			b.WriteRune(r)
		}
	}
	return `"` + b.String() + `"`
}
