package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lagcast/lagcast/report/internal/text"
)

const rowsPerPage = 40

// LaTeX returns a document that pdflatex compiles with only its base packages.
// Each tabular in it needs no package at all, so it can be pasted into a paper.
// Long tables go on over pages, and wide ones shrink to fit.
func LaTeX(title string, tables ...*Table) string {
	var out strings.Builder
	out.WriteString(`% Compile with pdflatex, or copy a tabular into your own document.
\documentclass{article}
\usepackage{graphicx}
\setlength{\oddsidemargin}{-0.25in}\setlength{\textwidth}{6.8in}
\setlength{\topmargin}{-0.6in}\setlength{\textheight}{9.4in}
\setlength{\parindent}{0pt}
\newsavebox{\lagtable}
\begin{document}
`)
	fmt.Fprintf(&out, "\\section*{%s}\n", text.LaTeX(text.Shorten(title, 300)))
	for _, t := range tables {
		caption := t.Caption
		for rows := range slices.Chunk(t.Rows, rowsPerPage) {
			out.WriteString("\n\\begin{lrbox}{\\lagtable}\n")
			t.tabular(&out, rows)
			fmt.Fprintf(&out, `\end{lrbox}
\begin{minipage}{\textwidth}
%s\par\medskip
\ifdim\wd\lagtable>\textwidth\resizebox{\textwidth}{!}{\usebox{\lagtable}}\else\usebox{\lagtable}\fi
\par\medskip{\footnotesize %s\par}
\end{minipage}\par\bigskip
`, text.LaTeX(text.Shorten(caption, 2000)), text.LaTeX(text.Shorten(t.Note, 2000)))
			caption = "Continued."
		}
	}
	out.WriteString("\\end{document}\n")
	return out.String()
}

func (t *Table) tabular(out *strings.Builder, rows [][]string) {
	out.WriteString(`\begin{tabular}{`)
	for _, c := range t.Columns {
		if c.Number {
			out.WriteByte('r')
		} else {
			out.WriteByte('l')
		}
	}
	out.WriteString("}\n\\hline\\hline\n")
	for i, row := range append([][]string{t.heads()}, rows...) {
		for j, cell := range row {
			if j > 0 {
				out.WriteString(" & ")
			}
			if t.Columns[j].Number && strings.HasPrefix(cell, "-") {
				cell = "−" + cell[1:]
			}
			out.WriteString(text.LaTeX(text.Shorten(cell, maxCell)))
		}
		out.WriteString(" \\\\\n")
		if i == 0 || i == len(rows) {
			out.WriteString("\\hline\n")
		}
	}
	out.WriteString("\\end{tabular}\n")
}
