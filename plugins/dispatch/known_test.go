package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gsesim/gsesim/internal/testkit"
)

// runIn solves the game whose two tables are in a folder.
func runIn(t testing.TB, folder, command string, more ...string) testkit.Solved {
	t.Helper()
	return testkit.Converged(t, append([]string{command, "--game", "dispatch",
		"--set", "vehicles=" + filepath.Join(folder, "vehicles.csv"), "--set", "stations=" + filepath.Join(folder, "stations.csv")}, more...)...)
}

func TestKnownCases(t *testing.T) {
	text, err := os.ReadFile(testkit.Shared(t, "data/dispatch/expected.csv"))
	if err != nil {
		t.Fatal(err)
	}
	cases := testkit.ParseCSV(t, text)
	for row, name := range cases.Texts(t, "case") {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			folder, best := testkit.Shared(t, "data/dispatch/"+name), cases.Numbers(t, "best_known")[row]
			if got, want := runIn(t, folder, "respond", "--leader", "price=10.5").Objective, cases.Numbers(t, "uniform_price")[row]; !near(got, want, 1e-6) {
				t.Errorf("at a uniform price the objective is %v, want %v", got, want)
			}
			pigd := runIn(t, folder, "run", "--solver", "pigd")
			if c := pigd.Certificate; max(c.FollowerGap, c.Violation) > 1e-6 || strings.HasPrefix(name, "paper") && pigd.Objective > 1.02*best {
				t.Errorf("pigd ends at %v with %+v; the best known is %v", pigd.Objective, c, best)
			}
			if newton := runIn(t, folder, "run"); newton.Objective > 1.001*best {
				t.Errorf("newton ends at %v; the best known is %v", newton.Objective, best)
			}
		})
	}
}

func TestTheSearchRepeatsOnAnyNumberOfCores(t *testing.T) {
	folder := testkit.Shared(t, "data/dispatch/tight-100x10-5")
	var runs []testkit.Solved
	for _, cores := range []string{"1", "2", "7"} {
		t.Setenv("GOMAXPROCS", cores)
		runs = append(runs, runIn(t, folder, "run"))
	}
	for _, run := range runs[1:] {
		if first := runs[0]; !slices.Equal(run.Leader["price"], first.Leader["price"]) || run.Responses != first.Responses {
			t.Errorf("%v in %d responses, but %v in %d on one core", run.Leader, run.Responses, first.Leader, first.Responses)
		}
	}
}

func TestDescentsThatAgreeEndTheSearch(t *testing.T) {
	run := runIn(t, testkit.Shared(t, "data/dispatch/paper-100x10-1"), "run")
	if len(run.Optima) != 1 || run.Optima[0].Hits < 3 || run.Optima[0].Hits > 10 {
		t.Errorf("the optima were hit %v times; want one optimum, hit a few times", run.Optima)
	}
}

// The figures are those that the paper's authors saved with the instance.
func TestTheAuthorsResults(t *testing.T) {
	folder := testkit.Shared(t, "data/dispatch/authors-25x5")
	for _, options := range [][]string{nil, {"--opt", "step=fixed"}} {
		pigd := runIn(t, folder, "run", append(options, "--solver", "pigd")...)
		counts := pigd.Table(t, "stations").Numbers(t, "expected")
		if !near(pigd.Objective, 2.167037, 1e-5) || !allNear(counts, []float64{3.360, 6.363, 6.692, 5.401, 3.183}, 5e-4) {
			t.Errorf("pigd %v ends at %v with the counts %v", options, pigd.Objective, counts)
		}
	}
	if proximal := runIn(t, folder, "run", "--solver", "proximal"); !near(proximal.Objective, 15.20093, 1e-4) {
		t.Errorf("proximal ends at %v", proximal.Objective)
	}
}

func solveNewYork(t testing.TB) {
	run := testkit.Converged(t, "run", testkit.Shared(t, "data/real/new-york.yaml"))
	if stations, vehicles := len(run.Leader["price"]), strings.Contains(run.Stderr, "7,071"); run.Objective > 75447 || stations != 864 || !vehicles {
		t.Errorf("%d stations end at %v\n%s", stations, run.Objective, run.Stderr)
	}
}

func TestNewYork(t *testing.T) { solveNewYork(t) }

func TestOtherRealFiles(t *testing.T) {
	file := func(name string) string { return testkit.Shared(t, "data/real/"+name) }
	german := testkit.Converged(t, "run", "--game", "dispatch", "--set", "stations="+file("bnetza_ladesaeulen_2026-02_utf8bom.csv"))
	oslo := testkit.Converged(t, "run", "--game", "dispatch", "--set", "stations="+file("oslo_gbfs_station_information.json"),
		"--set", "vehicles.file="+file("oslo_bysykkel_trips_2019-12.csv"),
		"--set", "vehicles.columns.lat=end_station_latitude", "--set", "vehicles.columns.lon=end_station_longitude")
	if a, b := len(german.Leader["price"]), len(oslo.Leader["price"]); a != 19 || b != 260 {
		t.Errorf("%d German stations and %d in Oslo", a, b)
	}
}
