package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lagcast/lagcast/grid"
)

type runFlags struct {
	scenarioFlags
	dir, shard string
	workers    int
	dryRun     bool
}

func newRun() *cobra.Command {
	var f runFlags
	c := &cobra.Command{
		Use:   "run SCENARIO",
		Short: "Run a scenario: draw mocks, fit them, and write the report",
		Long: `Run a scenario, which is a TOML file or a name from "lagcast scenarios". It prints
the lag table, and writes tables, figures and report.html in a folder.

Work is stored as it completes. After an interruption, or with more realizations
or cells, the same command computes only what the folder lacks.`,
		Example: `  lagcast run quickstart
  lagcast run mine.toml -o results/mine --realizations 500
  lagcast run paper-figure1 --set fit.nuisance=known --dry-run
  lagcast run forecast-lsst -o shared/lsst --shard 3/16`,
		RunE: f.run,
	}
	registerFolder(c, &f.dir, "the results folder `DIR` (default: results/ and the scenario's name)")
	f.register(c)
	registerWorkers(c, &f.workers)
	c.Flags().BoolVar(&f.dryRun, "dry-run", false, "show the cells, fits and estimated time, and write nothing")
	c.Flags().StringVar(&f.shard, "shard", "", "do only share `I/N` of the work, with I from 1; \"lagcast report\" merges the shares")
	return c
}

func registerWorkers(c *cobra.Command, workers *int) {
	c.Flags().IntVar(workers, "workers", 0, "use `N` cores; the results are the same for any (default: all)")
}

func (f *runFlags) run(c *cobra.Command, args []string) error {
	o := grid.RunOptions{Workers: f.workers, Version: version}
	err := positive(c, "workers")
	if c.Flags().Changed("shard") && err == nil {
		o.Shard, err = grid.ParseShard(f.shard)
	}
	if err != nil {
		return err
	}
	s, err := f.load(c, args[0])
	if err != nil {
		return err
	}
	if !c.Flags().Changed("output") {
		f.dir = defaultFolder(s, args[0])
	}
	if f.dryRun {
		return f.describe(c, s, o)
	}
	p := progress{command: c}
	o.Progress = p.update
	err = grid.Run(c.Context(), s, f.dir, o)
	p.end()
	switch {
	case err != nil && !errors.Is(err, grid.ErrInput) && !p.start.IsZero():
		say(c, "The finished work is kept in %s. The same command carries on from there.", f.dir)
		return err
	case err != nil:
		return err
	case o.Shard.Count > 1:
		return tell(c, "Shard %s is done. When all are, merge them with: lagcast report %s", o.Shard, f.dir)
	}
	return reportRun(c, f.dir, s.Warnings())
}

// defaultFolder returns results/NAME or, if that holds something else, the
// first of NAME-2, NAME-3 and so on that does not.
func defaultFolder(s *grid.Scenario, name string) string {
	name = filepath.Base(name)
	first := filepath.Join("results", cmp.Or(strings.TrimLeft(strings.TrimSuffix(name, filepath.Ext(name)), "."), "run"))
	for dir, n := first, 2; n < 1000; dir, n = fmt.Sprint(first, "-", n), n+1 {
		if _, err := grid.Unfinished(s, dir, 1); !errors.Is(err, grid.ErrInput) {
			return dir
		}
	}
	return first
}

func (f *runFlags) describe(c *cobra.Command, s *grid.Scenario, o grid.RunOptions) error {
	const listed = 20
	w, err := grid.Estimate(c.Context(), s, f.dir, o)
	if err != nil {
		return err
	}
	lines := []string{s.Title(), ""}
	for cell := range min(w.Cells, listed) {
		lines = append(lines, fmt.Sprintf("  cell %-3d %s", cell, s.Describe(cell)))
	}
	if w.Cells > listed {
		lines = append(lines, fmt.Sprintf("  and %d more", w.Cells-listed))
	}
	lines = append(lines, "", fmt.Sprintf("cells           %d", w.Cells), fmt.Sprintf("realizations    %d", w.Realizations))
	if w.Objects > 0 {
		lines = append(lines, fmt.Sprintf("objects         %d", w.Objects))
	}
	lines = append(lines, fmt.Sprintf("fits            %d", w.Fits))
	if w.Left != w.Fits {
		lines = append(lines, fmt.Sprintf("fits to do      %d", w.Left))
	}
	lines = append(lines, fmt.Sprintf("estimated time  about %s with --workers %d", roughly(w.Time), w.Workers), "folder          "+f.dir)
	return tell(c, "%s", strings.TrimLeft(strings.Join(lines, "\n"), "\n"))
}

// without returns the items of list that are not among others.
func without[T comparable](list, others []T) []T {
	return slices.DeleteFunc(slices.Clone(list), func(item T) bool { return slices.Contains(others, item) })
}
