package endtoend

import (
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/gsesim/gsesim/internal/testkit/testdb"
)

func TestEveryGameAndSolverReplaysWithoutItsFiles(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		u := newUser(t, location)
		u.recordEverything()
		runs := u.list("")
		for _, r := range runs {
			u.do(0, "runs replay", r.id()).says("is reproduced", "its result match to 1e-09")
		}
		if after := u.list(""); len(after) != len(runs) {
			t.Errorf("replaying made %d runs out of %d", len(after), len(runs))
		}
		u.do(0, "runs replay 1 --print").says("iteration", "price[=north]")
	})
}

func TestAnAlteredRecordFailsToReplay(t *testing.T) {
	u := newUser(t, testdb.SQLite(t))
	u.write("stations.csv", stationsCSV)
	u.write("vehicles.csv", vehiclesCSV)
	u.do(0, "run --game dispatch --solver pigd --set stations=stations.csv --set vehicles=vehicles.csv")
	sound, err := os.ReadFile(u.db)
	u.check(err)
	for statement, want := range map[string]string{
		"UPDATE iterates SET objective = objective + 0.001 WHERE iteration = 1": "at iterate 1: the objective",
		"UPDATE iterates SET decision = '[1,2]' WHERE iteration = 0":            "at iterate 0: price[=north] is 1",
		"DELETE FROM iterates WHERE iteration > 0":                              "the record has ended",
		"UPDATE runs SET objective = objective + 1":                             "at the end: the objective",
		"UPDATE runs SET status = 'interrupted'":                                "altered",
		"UPDATE run_details SET decision = '[3,4]'":                             "at the end: price[=north] is 3",
		"UPDATE settings SET text = '19' WHERE name = 'price_max'":              "at iterate 0",
		"UPDATE settings SET text = '-1' WHERE name = 'price_max'":              "altered",
		"UPDATE settings SET text = '9999' WHERE name = 'max_iterations'":       "altered",
		"UPDATE chunks SET cells = replace(cells, '0.8', '0.9')":                "the table vehicles",
		"UPDATE chunks SET cells = '[1,2]' WHERE name = 'expected'":             "the table stations",
	} {
		u.check(os.WriteFile(u.db, sound, 0o644))
		testdb.Exec(t, u.db, statement)
		u.do(1, "runs replay 1").says("not reproduced", "altered", want)
	}
}

func TestReplaySaysWhetherAPluginChanged(t *testing.T) {
	u := newUser(t, testdb.SQLite(t))
	u.do(0, "run --game dispatch --solver pigd")
	testdb.Exec(t, u.db, `UPDATE iterates SET objective = 0`)
	u.do(1, "runs replay 1").says("no plugin has changed")
	testdb.Exec(t, u.db, `UPDATE run_details SET facts = json_set(facts, '$.versions.solver', '0.0.1')`)
	u.do(1, "runs replay 1").says("the solver pigd has changed from version 0.0.1 to")
}

func TestStoppedRunsReplayAndResume(t *testing.T) {
	const slow = "run --game toy --solver toy --opt pause=0.01 --opt rate=0.001 --opt steps=100000 --name slow --tag a=b"
	for name, stop := range map[string]func(u user){
		"timeout":    func(u user) { u.do(3, slow+" --timeout 2s") },
		"terminated": func(u user) { u.signalMidRun(slow, syscall.SIGTERM) },
		"killed":     func(u user) { u.signalMidRun(slow, syscall.SIGKILL) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			u := newUser(t, testdb.SQLite(t))
			stop(u)
			before := u.do(0, "runs show 1 --json").stdout
			u.do(0, "runs replay 1").says("as far as it went")
			var iterates []runObject
			u.do(0, "runs replay 1 --print --json").decode(&iterates)

			r := u.run(0, "runs resume 1 --opt pause=0 --opt rate=0.25 --opt steps=60")
			if r.Parent != 1 || r.Name != "slow" || r.Tags["a"] != "b" || r.Objective != 50 || r.StartObjective != iterates[len(iterates)-1].Objective {
				t.Errorf("resumed as %+v", r)
			}
			if after := u.do(0, "runs show 1 --json").stdout; after != before || strings.Contains(after, `"running"`) {
				t.Errorf("the old run was\n%s\nand is\n%s", before, after)
			}
			u.do(0, "runs replay 2")
			u.do(2, "runs resume 2").says("nothing to resume")
		})
	}
}

func (u user) signalMidRun(line string, signal os.Signal) {
	host := u.leave(line)
	u.awaitRuns(1, `status == "running" && iterations > 2`)
	for _, verb := range []string{"replay", "resume", "delete"} {
		u.do(2, "runs "+verb+" 1").says("still running")
	}
	u.check(host.Process.Signal(signal))
	_ = host.Wait()
}
