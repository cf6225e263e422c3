package folder

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lagcast/lagcast/report/internal/chart"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func holds(t *testing.T, dir, want string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	check(t, err)
	var names []string
	for _, e := range entries {
		names = append(names, e.Name())
	}
	if got := strings.Join(names, " "); got != want {
		t.Errorf("the folder holds %q, want %q", got, want)
	}
}

func TestFailedWriteKeepsTheOldFile(t *testing.T) {
	dir, full := t.TempDir(), errors.New("no space")
	path := filepath.Join(dir, "lags.csv")
	check(t, writeBytes(path, []byte("old")))
	err := Write(path, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<20))
		return full
	})
	if got, _ := os.ReadFile(path); string(got) != "old" || !errors.Is(err, full) || !strings.Contains(err.Error(), path) {
		t.Errorf("%d bytes, error %v", len(got), err)
	}
	holds(t, dir, "lags.csv")
}

func TestOnlyOurStaleFilesAreRemoved(t *testing.T) {
	parent := t.TempDir()
	dir := filepath.Join(parent, "figures")
	figure := func(name string) *chart.Figure {
		return &chart.Figure{Name: name, Rows: [][]*chart.Panel{{{}}}, Width: 30, Height: 30}
	}
	_, err := Figures(dir, []*chart.Figure{figure("kept"), figure("stale")})
	check(t, err)
	for _, name := range []string{"mine.png", "stale.txt", "../outside.png", temporary + "old", temporary + "new"} {
		check(t, writeBytes(filepath.Join(dir, name), nil))
	}
	check(t, os.Chtimes(filepath.Join(dir, temporary+"old"), time.Time{}, time.Now().Add(-2*time.Hour)))
	check(t, writeBytes(filepath.Join(dir, ledger), []byte("kept\nstale\n../outside\n")))
	_, err = Figures(dir, []*chart.Figure{figure("kept")})
	check(t, err)
	holds(t, dir, ledger+" "+temporary+"new kept.pdf kept.png kept.svg mine.png stale.txt")
	holds(t, parent, "figures outside.png")
}
