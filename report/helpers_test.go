package report

import (
	"bytes"
	"encoding/csv"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"unicode"

	"github.com/lagcast/lagcast/fitter"
	"github.com/lagcast/lagcast/grid"
	"github.com/lagcast/lagcast/sim"
	"github.com/lagcast/lagcast/sim/lightcurve"
)

// hostile means something to HTML, SVG, LaTeX, a spreadsheet, a terminal and a file system.
const hostile = "=1+1 <script>alert(1)</script> \\input{x} 5% $_^&#~ ../\"é中\"\n\x1b[2J"

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	check(t, err)
	return string(content)
}

// says checks for phrases, however the text is wrapped or aligned.
func says(t *testing.T, got string, phrases ...string) {
	t.Helper()
	flat := strings.Join(strings.Fields(got), " ")
	for _, phrase := range phrases {
		if !strings.Contains(flat, phrase) {
			t.Errorf("no %q in:\n%.3000s", phrase, got)
		}
	}
}

func printed[T any](t *testing.T, show func(io.Writer, T) error, result T) string {
	t.Helper()
	var out bytes.Buffer
	check(t, show(&out, result))
	if strings.ContainsFunc(out.String(), func(r rune) bool { return r != '\n' && unicode.IsControl(r) }) || strings.Contains(out.String(), "NaN") {
		t.Errorf("a control character or NaN in %q", out.String())
	}
	return out.String()
}

// rows reads a CSV file, each row by its column names.
func rows(t *testing.T, path ...string) (out []map[string]string) {
	t.Helper()
	all, err := csv.NewReader(strings.NewReader(read(t, path...))).ReadAll()
	check(t, err)
	for _, fields := range all[1:] {
		row := map[string]string{}
		for i, name := range all[0] {
			if row[name] = fields[i]; strings.HasPrefix(fields[i], "=") {
				t.Errorf("a formula in %s: %s", name, fields[i])
			}
		}
		if out = append(out, row); len(row) != len(fields) {
			t.Fatalf("a column twice in %v", all[0])
		}
	}
	return out
}

func equal(t *testing.T, row map[string]string, column string, want float64) {
	t.Helper()
	if got, err := strconv.ParseFloat(row[column], 64); err != nil || !(math.Abs(got-want) <= 1e-9*math.Abs(want)) {
		t.Errorf("%s is %q, want %v", column, row[column], want)
	}
}

// hasFigures checks that the page and the folder have just these figures, in every format.
func hasFigures(t *testing.T, dir string, names ...string) {
	t.Helper()
	page := read(t, dir, "report.html")
	for _, name := range names {
		for extension, start := range map[string]string{".png": "\x89PNG", ".svg": "<?xml", ".pdf": "%PDF"} {
			figure := read(t, dir, "figures", name+extension)
			if !strings.HasPrefix(figure, start) || !strings.Contains(page, "figures/"+name+extension) || strings.Contains(figure, "<script") {
				t.Errorf("%s%s is malformed, or not on the page", name, extension)
			}
		}
	}
	if all, _ := filepath.Glob(filepath.Join(dir, "figures", "*.png")); len(all) != len(names) {
		t.Errorf("figures %v, want %v", each(all, filepath.Base), names)
	}
	if strings.Contains(page, "<script") || strings.Contains(page, "%!") {
		t.Error("a script or a bad format on the page")
	}
}

// tool finds a program. Without it a test is skipped, except in CI.
func tool(t *testing.T, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s is not installed", names[0])
	}
	t.Skipf("needs %s", names[0])
	return ""
}

// runOf runs a scenario, or one shard of it.
func runOf(t *testing.T, scenario string, shard grid.Shard) *grid.Results {
	t.Helper()
	s, err := grid.Parse("test.toml", []byte(scenario), grid.Overrides{})
	check(t, err)
	dir := t.TempDir()
	check(t, grid.Run(t.Context(), s, dir, grid.RunOptions{Version: "test", Shard: shard}))
	results, err := grid.Open(dir)
	check(t, err)
	return results
}

func written(t *testing.T, results *grid.Results) string {
	t.Helper()
	dir := t.TempDir()
	check(t, WriteRun(dir, results))
	return dir
}

// twoBands returns a mock with a strong echo at 20 days.
func twoBands(t *testing.T) fitter.Data {
	t.Helper()
	var e sim.Epochs
	for i := range 50 {
		e.Time, e.Error = append(e.Time, 2458000.125+3*float64(i)), append(e.Error, 0.005)
	}
	source := sim.Source{Sigma: 0.2, TauD: 40, Lag: 20, Width: 2, LineStrength: 0.5, Alpha: 1, Host: 1}
	m, err := sim.Draw(source, sim.Campaign{Continuum: e, Line: e}, sim.Key{Seed: 1})
	check(t, err)
	return fitter.Data{Method: fitter.TwoBand, Curves: []lightcurve.Curve{m.Continuum, m.Band}}
}

func fitOf(t *testing.T, d fitter.Data, o fitter.FitOptions) *fitter.Result {
	t.Helper()
	if o.Samples = 200; d.Method != fitter.Continuum {
		o.Lags = &fitter.Range{From: 0, To: 40}
	}
	result, err := fitter.Fit(t.Context(), d, o)
	check(t, err)
	return result
}
