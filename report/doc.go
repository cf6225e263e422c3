// Package report turns results into what people read: text for a terminal, tables,
// figures in PNG, SVG and PDF, and one self-contained report.html. It computes no science.
//
// Each kind of result has a Write function, which fills a folder, and a Print
// function. A Write function makes the folder if need be and replaces each file
// atomically. It removes the figures and tables of an earlier report that it no longer
// draws, and nothing else. The same results give the same tables, byte for byte.
// A Print function leaves out the result's own warnings, which belong on
// standard error.
//
// Titles and names may be any text: they are made harmless in every output, and
// never become file names. The files are described in docs/report.md.
package report
