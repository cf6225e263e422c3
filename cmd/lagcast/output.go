package main

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// output is where fit and stack put their results.
type output struct {
	dir  string
	json bool
}

func (o *output) register(c *cobra.Command, contents string) {
	c.Flags().BoolVar(&o.json, "json", false, "print one JSON object instead of text")
	registerFolder(c, &o.dir, "write "+contents+" in `DIR`")
}

func registerFolder(c *cobra.Command, dir *string, usage string) {
	c.Flags().StringVarP(dir, "output", "o", "", usage)
	_ = c.MarkFlagDirname("output")
}

// claim checks, before any work, that the folder is new, empty, or holds an
// earlier result of the same kind, which the file marker shows.
func (o *output) claim(c *cobra.Command, marker string) error {
	if o.dir == "" {
		return refuse(c, "needs the name of a folder", "output")
	}
	entries, err := os.ReadDir(o.dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return badInput("cannot use %s as the results folder: %w", o.dir, err)
	case holds(o.dir, marker):
		say(c, "note: the earlier result in %s will be replaced", o.dir)
	case slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return !strings.HasPrefix(e.Name(), ".") }):
		return badInput("%s holds other files, which lagcast will not overwrite; choose another folder", o.dir)
	}
	return nil
}

// announce says where the report is. Beside JSON, that goes to standard error.
func (o *output) announce(c *cobra.Command) error {
	path := filepath.Join(o.dir, "report.html")
	if o.json {
		say(c, "Report: %s", path)
		return nil
	}
	return tell(c, "\nReport: %s", path)
}

func holds(dir, name string) bool {
	_, err := os.Stat(filepath.Join(dir, name))
	return err == nil
}
