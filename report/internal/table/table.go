// Package table sets one table of text for the terminal and for LaTeX.
package table

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/lagcast/lagcast/report/internal/text"
)

// Column is a column's heading.
type Column struct {
	Head   string
	Number bool // aligned to the right
}

// Words returns columns of text.
func Words(heads ...string) []Column { return columns(heads, false) }

// Numbers returns columns of numbers.
func Numbers(heads ...string) []Column { return columns(heads, true) }

func columns(heads []string, number bool) []Column {
	var out []Column
	for _, head := range heads {
		out = append(out, Column{head, number})
	}
	return out
}

// Table is rows of plain text. Each output makes it harmless in its own way.
type Table struct {
	Caption string
	Columns []Column
	Rows    [][]string // each as long as Columns
	Note    string
}

// Add appends a row.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, cells) }

func (t *Table) heads() []string {
	var heads []string
	for _, c := range t.Columns {
		heads = append(heads, c.Head)
	}
	return heads
}

// DropEmpty removes the columns in which no row has anything.
func (t *Table) DropEmpty() {
	for j := len(t.Columns) - 1; j >= 0; j-- {
		if slices.ContainsFunc(t.Rows, func(row []string) bool { return row[j] != "" }) {
			continue
		}
		t.Columns = slices.Delete(t.Columns, j, j+1)
		for i := range t.Rows {
			t.Rows[i] = slices.Delete(t.Rows[i], j, j+1)
		}
	}
}

// Width returns how many columns of a terminal s takes.
func Width(s string) (n int) {
	for _, r := range s {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Cf):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}

// ScreenWidth is the width of terminal that text is wrapped for.
const ScreenWidth = 100

const maxCell = 100 // characters

// Wrap breaks s into lines that, after an indent of that many spaces, fit a terminal.
// The first line is not indented.
func Wrap(s string, indent int) string {
	lines := text.Wrap(text.Line(s), float64(max(ScreenWidth-indent, 40)), func(s string) float64 { return float64(Width(s)) })
	return strings.Join(lines, "\n"+strings.Repeat(" ", indent))
}

func measure(rows [][]string) (widths []int, total int) {
	for j := range rows[0] {
		w := 0
		for _, row := range rows {
			w = max(w, Width(text.Shorten(row[j], maxCell)))
		}
		widths, total = append(widths, w), total+w+2
	}
	return widths, total
}

// stackedHeads breaks each heading at its last space, into two rows.
func (t *Table) stackedHeads() [][]string {
	upper, lower := make([]string, len(t.Columns)), t.heads()
	for j, head := range lower {
		if i := strings.LastIndex(head, " "); i >= 0 {
			upper[j], lower[j] = head[:i], head[i+1:]
		}
	}
	if strings.Join(upper, "") == "" {
		return [][]string{lower}
	}
	return [][]string{upper, lower}
}

// Terminal returns the heading and rows in aligned columns. Long text in the last column is wrapped.
func (t *Table) Terminal() string {
	rows := append([][]string{t.heads()}, t.Rows...)
	widths, total := measure(rows)
	if total > ScreenWidth {
		rows = append(t.stackedHeads(), t.Rows...)
		widths, _ = measure(rows)
	}
	var rule []string
	for j, w := range widths {
		if j == len(widths)-1 {
			w = min(w, 40)
		}
		rule = append(rule, strings.Repeat("-", min(w, maxCell)))
	}
	var out strings.Builder
	for _, row := range slices.Insert(rows, len(rows)-len(t.Rows), rule) {
		line := ""
		for j, cell := range row {
			short := text.Shorten(cell, maxCell)
			switch padding := strings.Repeat(" ", widths[j]-Width(short)); {
			case t.Columns[j].Number:
				line += padding + short + "  "
			case j < len(row)-1:
				line += short + padding + "  "
			default:
				line += Wrap(cell, Width(line))
			}
		}
		out.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return out.String()
}
