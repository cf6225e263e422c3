// Package scenarios holds the bundled scenarios: commented TOML files, built
// into the program, that need no other file. Package grid runs them.
package scenarios

import (
	"embed"
	"io/fs"
	"strings"
)

//go:embed *.toml
var files embed.FS

// Scenario is one bundled scenario.
type Scenario struct {
	Name        string // its file's name, without .toml
	Description string // one line: the comment that opens the file
	TOML        []byte
}

// first is the scenario to try before any other.
const first = "quickstart"

// List returns every bundled scenario: the quickstart, then the rest by name.
func List() []Scenario {
	quickstart, _ := Get(first)
	list := []Scenario{quickstart}
	entries, _ := fs.ReadDir(files, ".") // embedded files can always be read
	for _, e := range entries {
		if s, ok := Get(strings.TrimSuffix(e.Name(), ".toml")); ok && s.Name != first {
			list = append(list, s)
		}
	}
	return list
}

// Get returns the scenario of a name, and whether there is one.
func Get(name string) (Scenario, bool) {
	data, err := files.ReadFile(name + ".toml")
	if err != nil {
		return Scenario{}, false
	}
	opening, _, _ := strings.Cut(string(data), "\n")
	return Scenario{name, strings.TrimSpace(strings.TrimPrefix(opening, "#")), data}, true
}
