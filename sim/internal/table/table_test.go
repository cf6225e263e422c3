package table

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var testOptions = Options{Known: func(key string) bool {
	return slices.Contains([]string{"t", "flux", "err", "fluxerr", "name", "z"}, key)
}}

func readAll(text string) (*Reader, []Row, error) {
	r, err := NewReader(iotest.OneByteReader(strings.NewReader(text)), "f", testOptions)
	if err != nil {
		return nil, nil, err
	}
	var rows []Row
	for r.Next() {
		rows = append(rows, r.Row())
	}
	return r, rows, r.Err()
}

func encode(enc encoding.Encoding, text string) string {
	out, _ := enc.NewEncoder().String(text)
	return out
}

func zipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, text)
	w.Close()
	return b.String()
}

func TestSpellingsOfOneTable(t *testing.T) {
	const clean = "t,flux (µJy),err\n1001.5,-2.5,0.1\n1002.5,3.5,0.2\n"
	const bare = "1001.5 -2.5 0.1\n1002.5 3.5 0.2\n"
	for name, text := range map[string]string{
		"clean":           clean,
		"bare":            bare,
		"bom":             "\ufeff" + clean,
		"utf-16le":        encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean),
		"utf-16be":        encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean),
		"utf-16le no bom": encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean),
		"utf-16be no bom": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"utf-32":          encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean),
		"1252":            encode(charmap.Windows1252, strings.ReplaceAll(clean, "-", "–")),
		"gzip":            zipped(clean),
		"crlf":            strings.ReplaceAll(clean, "\n", "\r\n"),
		"cr":              strings.ReplaceAll(clean, "\n", "\r"),
		"semicolons":      "sep=;\nt;flux;err\n1001,5;-2,5;0,1\n1002,5;3,5;0,2\n",
		"spaces, commas":  "1001,5 -2,5 0,1\n1002,5 3,5 0,2\n",
		"quoted commas":   "\"1001,5\",\"-2,5\",\"0,1\"\n\"1002,5\",\"3,5\",\"0,2\"\n",
		"thousands":       "1.001,5;-2,5;0,1\n1\u00a0002,5;3,5;0,2\n",
		"comma and space": "1001.5, -2.5, 0.1\n1002.5, 3.5, 0.2\n",
		"aligned tabs":    "1001.5\t\t-2.5\t0.1\n1002.5 3.5\t0.2\n",
		"title":           "NGC 5548 light curve\n\n" + bare,
		"padded title":    "Season 3,,\n,,\n" + clean + ",,\n",
		"remark":          "# flux of Mrk335\n" + bare,
		"comments":        "% a\n1001.5 -2.5 0.1 # cloudy\n// b\n1002.5 3.5 0.2",
		"commented names": "# Columns: T [d]  FLUX (erg / s)  Err\n# a remark\n" + bare,
		"unit row":        "t flux err\nd mJy mJy\n--- --- ---\n" + bare,
		"reordered":       "Err,T,Flux\n0.1,1001.5,-2.5\n0.2,1002.5,3.5\n",
		"pandas":          ",t,flux,err\n0,1001.5,-2.5,0.1\n1,1002.5,3.5,0.2\n",
		"pandas unnamed":  "0,1,2\n1001.5,-2.5,0.1\n1002.5,3.5,0.2\n",
		"R":               "\"t\" \"flux\" \"err\"\n\"1\" 1001.5 -2.5 0.1\n\"2\" 1002.5 3.5 0.2\n",
		"fortran":         "1.0015D+03 −2.5d0 1E-1\n1002.5 +3.5 .2\n",
		"joined":          "t,flux,err\n1001.5,-2.5,0.1\n\ufefft,flux,err\n1002.5,3.5,0.2\n",
		"text cells":      "name,t,flux,err\n\"a, \"\"b\"\"\nc\",1001.5,-2.5,0.1\nPG 0026 #2,1002.5,3.5,0.2\n",
		"tabs with text":  "name\tt\tflux\terr\nNGC 5548\t1001.5\t-2.5\t0.1\n\t1002.5\t3.5\t0.2\n",
		"tabs, long name": "t\tflux\terr\tname z\n1001.5\t-2.5\t0.1\ta\n1002.5\t3.5\t0.2\tb\n",
		"fenced":          "```csv\n" + clean + "```\n",
		"pipes":           "| t | flux | err |\n|---|---|---|\n| 1001.5 | -2.5 | 0.1 |\n| 1002.5 | 3.5 | 0.2 |\n",
	} {
		r, rows, err := readAll(text)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		columns := []int{0, 1, 2}
		if r.Find("t") >= 0 {
			columns = []int{r.Find("t"), r.Find("flux"), r.Find("err")}
		}
		var got []float64
		for _, row := range rows {
			for _, i := range columns {
				v, err := row.Float(i)
				if err = errors.Join(err, row.Check()); err != nil {
					t.Errorf("%s: %v", name, err)
				}
				got = append(got, v)
			}
		}
		if want := []float64{1001.5, -2.5, 0.1, 1002.5, 3.5, 0.2}; !slices.Equal(got, want) {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestUnits(t *testing.T) {
	for _, text := range []string{
		"t,flux [µJy],err\n1,2,3\n",
		encode(charmap.Windows1252, "# t flux(µJy) err\n1 2 3\n"),
		"t;flux;err\n;(µJy);\n1;2;3\n",
		"# %ECSV 1.0\n# ---\n# datatype:\n# - {name: t, datatype: float64}\n# - {name: flux, unit: µJy, datatype: float64}\n# - {name: err}\nt flux err\n1 2 3\n",
		"# %ECSV 1.0\n# datatype:\n# - name: t\n# - name: flux\n#   unit: 'µJy'\n# - name: err\n# meta:\n# - {unit: m}\nt flux err\n1 2 3\n",
	} {
		r, _, err := readAll(text)
		if err != nil {
			t.Fatal(err)
		}
		if want := []Column{{"t", "t", ""}, {"flux", "flux", "µJy"}, {"err", "err", ""}}; !slices.Equal(r.Columns, want) {
			t.Errorf("%q: got %v", text, r.Columns)
		}
	}
}

func TestDates(t *testing.T) {
	// J2000.0, noon on 2000 January 1, is MJD 51544.5.
	for _, date := range []string{"2000-01-01T12:00:00", "2000-01-01 12:00", "2000-01-01.5", "2000/1/1 12:00:00.000Z", "2000-01-01T07:30:00-04:30"} {
		_, rows, err := readAll(date + " 1 2\n")
		if err != nil {
			t.Fatal(err)
		}
		if got, err := rows[0].Time(0); err != nil || !(math.Abs(got-51544.5) <= 1e-9) || rows[0].Len() != 3 {
			t.Errorf("%s: got %v, %v", date, got, err)
		}
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"":                                "empty",
		"# only\nwords here\n":            "no rows of numbers",
		"PK\x03\x04abc":                   "save the sheet as CSV",
		"1 2\n3\x00\x01 4444444444\n":     "line 2 holds binary",
		"1,2\n3,\"4\n5,6\n":               "line 2: a quotation mark",
		"1.5x 2 3\n\n2 2 3\n3 2 3\n":      `line 1: "1.5x" in column 1 is not a time`,
		"t,flux\r\n\r\n1,2\r\n2,0x10\r\n": `line 4: "0x10" in column "flux" is not a number`,
		"1 2\n01/02/2024 2\n3 4\n":        "year first",
		"1 2\n2023-02-30 2\n3 4\n":        "not a time",
		"1;2.5\n2;1,234\n":                "thousands",
		"1 2\n2 1e999\n":                  "too large",
		"1 2\n2 NaN\n":                    "line 2: column 2 has no value",
		"t,flux\n1,2\n2,3\n3,4,5\n":       "line 4: the row has 3 values",
		"1 2 3\n2 2 3\n3 2":               "truncated",
		zipped("1 2 3\n2 2 3\n")[:25]:     "truncated",
		"1 2\n2 \x1b[31m\n3 4\n":          `"\x1b[31m"`,
	} {
		_, rows, err := readAll(text)
		for _, row := range rows {
			_, timeErr := row.Time(0)
			_, floatErr := row.Float(1)
			err = errors.Join(err, timeErr, floatErr, row.Check())
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	long := strings.Repeat("1 2 3\n", 20_000)
	for _, text := range []string{long, zipped(long), strings.Repeat("1", MaxRowBytes+1)} {
		opts := Options{MaxBytes: 100_000}
		if len(text) > MaxRowBytes {
			opts.MaxBytes = 0
		}
		r, err := NewReader(strings.NewReader(text), "f", opts)
		for err == nil && r.Next() {
			err = r.Row().Check()
		}
		if err == nil {
			err = r.Err()
		}
		if err == nil || !strings.Contains(err.Error(), "limit") {
			t.Errorf("%d bytes: got %v", len(text), err)
		}
	}
}

func TestReadsLittleAhead(t *testing.T) {
	src := strings.NewReader("name,z\n" + strings.Repeat("J0001+02,1.25\n", 100_000))
	r, err := NewReader(src, "f", testOptions)
	if err != nil {
		t.Fatal(err)
	}
	if read := src.Size() - int64(src.Len()); read > 200_000 {
		t.Errorf("read %d bytes before the first row", read)
	}
	for r.Next() {
		continue
	}
	if r.Err() != nil || r.Row().Line != 100_001 {
		t.Errorf("stopped at line %d: %v", r.Row().Line, r.Err())
	}
}

func TestPlaceholder(t *testing.T) {
	for v, want := range map[float64]bool{-99: true, 99.99: true, -9999: true, 9.99: false, 99.98: false, 990: false, 0: false} {
		if Placeholder(v) != want {
			t.Errorf("Placeholder(%v) is not %v", v, want)
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, seed := range []string{"t,flux\n1,2\n", "# t flux [a]\n1,5 2\n", "\xff\xfe1\x00", ",0,1,2\n0,1.5,2,3\n", "t;z\n;m\n\"1\n\";2", "2020-01-01 12:00 3\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, rows, _ := readAll(text)
		last := 0
		for _, row := range rows {
			if row.Line <= last {
				t.Fatalf("line %d follows line %d", row.Line, last)
			}
			last = row.Line
			for i := range row.Cells {
				if v, err := row.Time(i); err == nil && !(math.Abs(v) <= math.MaxFloat64) {
					t.Fatal(v, "is not finite")
				}
			}
		}
	})
}

func TestSpreadsheetErrorsAreNotComments(t *testing.T) {
	for _, cell := range []string{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#WERT!", "#NV", "#¡VALOR!", "#ДЕЛ/0!"} {
		for _, text := range []string{"t,f\n%s,2\n3,4\n5,6\n", "t f\n3 4\n%s 2\n5 6\n", "t;f\n3;4\n5;6\n\"%s\";2\n"} {
			if _, rows, err := readAll(fmt.Sprintf(text, cell)); err != nil || len(rows) != 3 || !isMissing(cell) {
				t.Errorf("%s in %q: %d rows, %v", cell, text, len(rows), err)
			}
		}
	}
	for _, comment := range []string{"#MJD flux", "#NVSS sources", "# NOTE!", "#3,4"} {
		if !isComment(comment) {
			t.Errorf("%q is not a comment", comment)
		}
	}
}
