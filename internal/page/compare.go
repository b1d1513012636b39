package page

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/internal/figure"
	"github.com/gsesim/gsesim/internal/terminal"
)

// comparison sets runs side by side, one to a column.
type comparison struct {
	OneInstance bool
	// Settings are only those that differ.
	Results, Settings []comparedRow
}

type comparedRow struct {
	Name  string
	Cells []string
}

func compare(views []*runView) *comparison {
	runs := make([]*figure.Run, len(views))
	for i, v := range views {
		runs[i] = v.Run
	}
	c := &comparison{OneInstance: figure.OneInstance(runs), Settings: differences(views)}
	add := func(name string, cell func(r *figure.Run) string) {
		row := comparedRow{Name: name}
		for _, r := range runs {
			row.Cells = append(row.Cells, cell(r))
		}
		if slices.Max(row.Cells) != "" {
			c.Results = append(c.Results, row)
		}
	}
	ofLeader := func(r *figure.Run, objective float64) string {
		if !r.Led() {
			return ""
		}
		return terminal.Number(objective)
	}
	measure := func(name string, pick func(c *framework.Certificate) float64) {
		add(name, func(r *figure.Run) string {
			if r.Certificate == nil {
				return ""
			}
			return figure.Brief(pick(r.Certificate))
		})
	}
	add("kind of equilibrium sought", func(r *figure.Run) string { return string(r.Concept) })
	add("objective", func(r *figure.Run) string { return ofLeader(r, r.Objective) })
	add("objective at the start", func(r *figure.Run) string { return ofLeader(r, r.StartObjective) })
	add("distance from the first run's decision", func(r *figure.Run) string {
		if len(r.Decision) == 0 || len(r.Decision) != len(runs[0].Decision) || !slices.Equal(r.Entries(), runs[0].Entries()) {
			return ""
		}
		return figure.Brief(floats.Distance(r.Decision, runs[0].Decision, 2))
	})
	measure("followers' gap", func(c *framework.Certificate) float64 { return c.FollowerGap.Value })
	measure("violation", func(c *framework.Certificate) float64 { return c.Violation.Value })
	measure("stationarity", func(c *framework.Certificate) float64 {
		if c.Concept == framework.FollowersOnly {
			return math.NaN()
		}
		return c.Stationarity.Value
	})
	add("iterations", func(r *figure.Run) string { return figure.Count(r.Iterations) })
	add("seconds", func(r *figure.Run) string { return figure.Brief(r.Seconds) })
	return c
}

func differences(views []*runView) []comparedRow {
	var rows []comparedRow
	for column, v := range views {
		for _, setting := range v.Settings() {
			i := slices.IndexFunc(rows, func(row comparedRow) bool { return row.Name == setting.Name })
			if i < 0 {
				i, rows = len(rows), append(rows, comparedRow{setting.Name, make([]string, len(views))})
			}
			rows[i].Cells[column] = setting.Value
		}
	}
	return slices.DeleteFunc(rows, func(row comparedRow) bool { return slices.Min(row.Cells) == slices.Max(row.Cells) })
}
