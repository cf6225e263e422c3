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

func TestEveryScenarioLoadsAlone(t *testing.T) {
	t.Chdir(t.TempDir()) // no scenario may need a file
	for _, b := range scenarios.List() {
		s, err := grid.Parse(b.Name, b.TOML, grid.Overrides{})
		if err != nil {
			t.Error(err)
		} else if warnings := strings.Join(s.Warnings(), " "); strings.Contains(warnings, "no effect") {
			t.Errorf("%s: %s", b.Name, warnings)
		}
	}
}
