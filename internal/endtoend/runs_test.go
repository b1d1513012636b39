package endtoend

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gsesim/gsesim/internal/testkit/testdb"
)

func TestShowListExportTagAndDelete(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		u := newUser(t, location)
		u.write("stations.csv", strings.Replace(stationsCSV, "x,y", "lat,lon", 1))
		u.write("vehicles.csv", strings.Replace(vehiclesCSV, "x,y", "lat,lon", 1))
		printed := u.do(0, "run --game dispatch --set stations=stations.csv --set vehicles=vehicles.csv --json --name", "=1+1\x1b[2J").stdout
		if shown := u.do(0, "runs show last --json").stdout; shown != printed {
			t.Errorf("run printed\n%s\nand runs show\n%s", printed, shown)
		}
		if page := u.do(0, "runs show 1").says("converged", "stations.csv (2 rows").stdout + u.do(0, "runs list").stdout; strings.Contains(page, "\x1b") {
			t.Error("a name reached the terminal unescaped")
		}
		u.do(0, "runs list --csv").says("params.vehicles", "'=1+1")
		u.do(0, "runs export 1 --table stations").says("expected", "'=north")
		u.do(0, "runs export 1 --table stations --format geojson").says("FeatureCollection")
		u.do(0, "runs export 1 --table iterates").says("iteration,objective,")
		u.do(2, "runs export 1 --table station").says("iterates, stations")
		u.do(2, "runs export 1 --output all.csv").says("--table")

		u.do(0, "run --game dispatch --set vehicles=30")
		u.do(0, "runs tag 1 last keep=yes")
		u.do(0, "runs tag --remove keep --where", "params.vehicles == 4")
		if kept := u.list(`tags.keep == "yes"`); len(kept) != 1 || kept[0].ID != 2 {
			t.Errorf("tagged runs: %+v", kept)
		}
		u.do(2, "runs list --where", "params.vehicle > 1").says(`did you mean "vehicles"`)

		other := newUser(t, testdb.SQLite(t))
		u.do(0, "runs export --where true --output", filepath.Join(other.dir, "all.db")).says("Added 2 runs")
		u.do(2, "runs delete --where true").says("--yes")
		u.do(2, "runs delete 1 3").says("no run 3")
		u.do(0, "runs delete --where true --yes").says("Deleted 2 runs")
		other.do(0, "runs import all.db").says("Added 2 runs")
		other.do(0, "runs import all.db").says("Added 0 runs")
		other.do(0, "runs replay 1")
		if imported := other.do(0, "runs show 1 --json").stdout; imported != printed {
			t.Errorf("run printed\n%s\nand the imported run is\n%s", printed, imported)
		}
	})
}

func TestReadingCreatesNoDatabase(t *testing.T) {
	u := newUser(t, testdb.SQLite(t))
	if runs := u.list(""); runs == nil || len(runs) > 0 {
		t.Errorf("listed %v", runs)
	}
	for _, line := range []string{"show 1", "replay last", "resume 1", "compare 1 2", "export 1 --table iterates", "delete 1", "tag 1 a=b", "import nothing.db"} {
		u.do(2, "runs "+line).says("no run database")
	}
	if _, err := os.Stat(u.db); err == nil {
		t.Error("a database was made")
	}
}

func TestAnUnusableDatabaseIsNamedAndLeftAlone(t *testing.T) {
	for want, spoil := range map[string]func(u user){
		"read-only": func(u user) { u.check(os.Chmod(u.db, 0o444)) },
		"damaged":   func(u user) { u.check(os.Truncate(u.db, 10_000)) },
		"newer":     func(u user) { testdb.Exec(u, u.db, "UPDATE goose_db_version SET version_id = version_id + 100") },
		"not a gsesim database": func(u user) {
			u.check(os.Remove(u.db))
			testdb.Exec(u, u.db, "CREATE TABLE recipes (name TEXT)")
		},
	} {
		u := newUser(t, testdb.SQLite(t))
		u.do(0, "run --game toy --solver toy")
		spoil(u)
		before, _ := os.ReadFile(u.db)
		u.do(1, "run --game toy --solver toy").says(want, u.db)
		if want == "read-only" {
			u.do(0, "runs replay last")
		} else {
			u.do(1, "runs list").says(want)
		}
		if after, err := os.ReadFile(u.db); err != nil || string(after) != string(before) {
			t.Errorf("%s: the file changed (%v)", want, err)
		}
	}
}

func TestCompare(t *testing.T) {
	u := newUser(t, testdb.SQLite(t))
	u.do(0, "respond --game toy --leader price=1,2")
	u.do(0, "respond --game toy --leader price=4,6 --seed 2") // which draws nothing
	u.do(0, "respond --game toy --set shops=3")
	var c struct {
		Settings, Results []struct {
			Name   string
			Values []any
		}
		Warnings []string
	}
	u.do(0, "runs compare 1 2 3 --json").decode(&c)
	if len(c.Settings) != 2 || c.Settings[0].Name != "seed" || c.Settings[1].Name != "params.shops" {
		t.Errorf("settings: %v", c.Settings)
	}
	if d := c.Results[len(c.Results)-1]; d.Name != "distance" || d.Values[1] != 5.0 || d.Values[2] != nil {
		t.Errorf("distances: %v", d)
	}
	u.do(0, "runs compare 1 3").says("warning: runs 1 and 3 solved different instances: they differ in params.shops")

	u.do(0, "run --game dispatch --solver pigd")
	u.do(0, "run --game dispatch --solver newton")
	u.do(0, "run --game dispatch --solver pigd --seed 2")
	if warned := u.do(0, "runs compare 4 5").says("solver", "follower_gap", "iterations").stderr; warned != "" {
		t.Errorf("two solvers on one instance: %s", warned)
	}
	u.do(0, "runs compare 4 6").says("they differ in seed")
}

type group struct {
	Solver                    string
	Shops                     float64 `json:"params.shops"`
	Runs, Converged, Averaged int
	Mean                      float64 `json:"objective_mean"`
	SE                        float64 `json:"objective_se"`
	Reference                 float64
}

func TestGroupsHaveTheMeanAndItsStandardError(t *testing.T) {
	u := newUser(t, testdb.SQLite(t))
	for _, shops := range []string{"1", "2", "6"} { // revenues of 25, 50 and 150
		u.do(0, "run --game toy --solver toy --set shops="+shops)
	}
	u.do(1, "run --game toy --solver toy --opt fault=panic --opt after=3")
	var groups []group
	u.do(0, "runs list --group-by solver --json").decode(&groups)
	if g := groups[0]; len(groups) != 1 || g.Runs != 4 || g.Converged != 3 || g.Averaged != 3 || g.Mean != 75 ||
		math.Abs(g.SE-math.Sqrt((50*50+25*25+75*75)/2.0/3)) > 1e-12 {
		t.Errorf("groups: %+v", groups)
	}
	u.do(0, "runs list --group --sort -objective --limit 2 --json").decode(&groups)
	if len(groups) != 2 || groups[0].Shops != 6 || groups[1].Mean != 50 {
		t.Errorf("sorted groups: %+v", groups)
	}
	u.do(2, "runs list --group-by solvr").says(`did you mean "solver"`)
}

func TestPluginsNeverSeeThePassword(t *testing.T) {
	u := newUser(t, testdb.SQLite(t))
	const secret = "postgres://ann:s3cret@/runs" // only ever in the environment, which --db overrides
	u.env = append(u.env, "PGPASSWORD=s3cret", "DATABASE_URL="+secret)
	seen := filepath.Join(u.dir, "environment")
	u.check(os.WriteFile(filepath.Join(u.plugins(), "gsesim-game-spy"), []byte("#!/bin/sh\n/usr/bin/env >'"+seen+"'\n"), 0o755))
	file := u.db
	u.db = secret
	u.do(1, "run --game spy --db", file)
	environment, err := os.ReadFile(seen)
	if u.check(err); len(environment) == 0 || strings.Contains(string(environment), "s3cret") {
		t.Errorf("the plugin was given\n%s", environment)
	}
}
