package scenarios_test

import (
	"strings"
	"testing"

	"github.com/lagcast/lagcast/grid"
	"github.com/lagcast/lagcast/scenarios"
)

func TestListAndGet(t *testing.T) {
	list := scenarios.List()
	if len(list) < 2 || list[0].Name != "quickstart" {
		t.Fatalf("the list has %d scenarios, and starts with %q", len(list), list[0].Name)
	}
	for _, s := range list {
		if s.Description == "" || len(s.Description) > 100 || !strings.HasPrefix(string(s.TOML), "# "+s.Description+"\n") {
			t.Errorf("%s is described as %q", s.Name, s.Description)
		}
	}
	for _, name := range []string{"", "absent", "../scenarios/quickstart", "quickstart.toml"} {
		if _, ok := scenarios.Get(name); ok {
			t.Errorf("there is a scenario called %q", name)
		}
	}
}

func TestEveryScenarioRuns(t *testing.T) {
	for _, b := range scenarios.List() {
		t.Run(b.Name, func(t *testing.T) {
			t.Chdir(t.TempDir()) // no scenario may need a file
			two := 2
			s, err := grid.Parse(b.Name, b.TOML, grid.Overrides{Realizations: &two})
			if err != nil {
				t.Fatal(err)
			}
			if err := grid.Run(t.Context(), s, "out", grid.RunOptions{}); err != nil {
				t.Fatal(err)
			}
			r, err := grid.Open("out")
			if err != nil {
				t.Fatal(err)
			}
			for _, c := range r.Cells {
				if r.Missing != nil || c.Failed > 0 || c.Realizations < 2 {
					t.Fatalf("%s: %d of %d fits failed; missing %+v; %q", s.Describe(c.Index), c.Failed, c.Realizations, r.Missing, r.Warnings)
				}
			}
		})
	}
}
