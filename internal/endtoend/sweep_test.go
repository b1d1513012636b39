package endtoend

import (
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/gsesim/gsesim/internal/testkit"
	"github.com/gsesim/gsesim/internal/testkit/testdb"
)

func TestASweepSurvivesFailuresAndSkipsWhatIsDone(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		u := newUser(t, location)
		u.write("study.yaml", `
game: toy
solver: toy
seed: 1..3
list:
  - {seed: 1, options: {fault: crash}}
  - {game: dispatch, solver: pigd, seed: 1, parameters: {price_min: 30}}
  - grid: {parameters: {shops: [1, 2]}}
    reference: {toy: 7}
  - {seed: 2, parameters: {shops: 2}}
`)
		var groups []group
		u.do(1, "sweep study.yaml --json").says("8 runs: 0 done", "failed", "no run for dispatch pigd price_min=30").decode(&groups)
		if len(groups) != 3 || groups[0].Converged != 0 || groups[1] != (group{"toy", 1, 3, 3, 3, 25, 0, 7}) || groups[2].Mean != 50 {
			t.Errorf("summary: %+v", groups)
		}
		u.do(0, "runs delete --yes --where", "params.shops == 1 && seed == 3")
		u.do(1, "sweep study.yaml --jobs 1").says("8 runs: 5 done", "objective_se")
		if done := u.list(`status == "converged" && name == "study"`); len(done) != 6 {
			t.Errorf("%d converged runs, want 6", len(done))
		}
		u.do(1, "sweep study.yaml --again").says("8 runs: 0 done")
	})
}

func TestASweepReusesPluginProcesses(t *testing.T) {
	u := newUser(t, testdb.SQLite(t))
	starts := filepath.Join(u.dir, "starts")
	script := "#!/bin/sh\necho >>'" + starts + "'\nexec '" + filepath.Join(testkit.Bin(t), "gsesim-game-dispatch") + "'\n"
	u.check(os.WriteFile(filepath.Join(u.plugins(), "gsesim-game-counted"), []byte(script), 0o755))
	u.write("study.yaml", "{game: counted, solver: pigd, seed: 1..8, parameters: {vehicles: 6, stations: 2}}")
	u.do(0, "sweep study.yaml --jobs 2")
	// One to check the file, and one for each job.
	if lines, err := os.ReadFile(starts); err != nil || len(lines) > 3 {
		t.Errorf("the game started %d times (%v)", len(lines), err)
	}
}

func TestABadSweepRunsNothing(t *testing.T) {
	u := newUser(t, testdb.SQLite(t))
	for content, want := range map[string]string{
		"game: toy\nparameters: {shops: [1, 2]}":          "put shops under grid",
		"game: toy\ngrid: {parameters: {shops: [1, -2]}}": "study.yaml:2:32",
		"game: [toy, dispach]":                            `did you mean "dispatch"`,
	} {
		u.write("study.yaml", content)
		u.do(2, "sweep study.yaml").says(want)
	}
	u.do(2, "sweep study.yaml --queue").says("needs PostgreSQL")
	u.do(2, "worker").says("needs PostgreSQL")
	u.do(0, "sweep --dry-run", filepath.Join(testkit.Root(t), "examples", "sweeps", "paper.yaml")).says("dispatch newton stations=20 vehicles=200 seed=30")
	if _, err := os.Stat(u.db); err == nil {
		t.Error("a database was made")
	}
}

func TestTheExampleSweep(t *testing.T) {
	var groups []group
	newUser(t, testdb.SQLite(t)).do(0, "sweep --json", filepath.Join(testkit.Root(t), "examples", "sweeps", "price-cap.yaml")).decode(&groups)
	if len(groups) != 6 || groups[0].Mean <= groups[1].Mean || groups[1].Mean <= groups[2].Mean {
		t.Errorf("a higher cap should lower the objective: %+v", groups)
	}
}

func TestAnInterruptedSweepCarriesOn(t *testing.T) {
	u := newUser(t, testdb.SQLite(t))
	u.write("study.yaml", "{game: toy, solver: toy, seed: 1..8, options: {pause: 0.005}}")
	sweep := u.leave("sweep study.yaml --jobs 1")
	u.awaitRuns(1, `status == "converged"`)
	u.check(sweep.Process.Signal(os.Interrupt))
	_ = sweep.Wait()
	u.do(0, "sweep study.yaml --jobs 8")
	u.finishedOnce(8, `status != "interrupted"`)
}

// finishedOnce demands one converged run for each seed, and no other.
func (u user) finishedOnce(seeds int, where string) {
	u.Helper()
	runs, seen := u.list(where), map[int]bool{}
	for _, r := range runs {
		if r.Status == "converged" {
			seen[r.Seed] = true
		}
	}
	if len(runs) != seeds || len(seen) != seeds {
		u.Errorf("%d runs, of which %d distinct ones converged, want %d:\n%s", len(runs), len(seen), seeds, u.do(0, "runs list").stdout)
	}
}

func TestEveryQueuedRunFinishesOnceWhateverHappensToAWorker(t *testing.T) {
	for name, upset := range map[string]func(u user, worker *os.Process){
		"killed":     func(u user, worker *os.Process) { u.check(worker.Kill()) },
		"terminated": func(u user, worker *os.Process) { u.check(worker.Signal(syscall.SIGTERM)) },
		"cut off": func(u user, worker *os.Process) {
			testdb.Exec(u, u.db, "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = current_schema()")
			u.check(worker.Signal(syscall.SIGCONT))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			u := newUser(t, testdb.Postgres(t))
			u.write("study.yaml", "{game: toy, solver: toy, seed: 1..6, options: {pause: 0.02}}")
			u.do(0, "sweep study.yaml --queue").says("6 runs in the queue")
			u.do(0, "sweep study.yaml --queue") // adds nothing

			// Stopping the victim first makes sure that it is caught in a run.
			marked := u
			marked.db += "&application_name=" + testdb.Select(t, u.db, "SELECT current_schema()")
			victim := marked.leave("worker --jobs 1").Process
			var caught []runObject
			for len(caught) == 0 {
				u.check(victim.Signal(syscall.SIGCONT))
				u.awaitRuns(1, `status == "running"`)
				u.check(victim.Signal(syscall.SIGSTOP))
				caught = u.list(`status == "running" && iterations < 50`)
			}
			u.leave("worker --jobs 1")
			u.leave("worker --jobs 2")
			u.awaitRuns(5, `status == "converged"`)
			if r := u.run(0, "runs show "+caught[0].id()); r.Status != "running" {
				t.Errorf("the run of a stopped worker reads as %s", r.Status)
			}
			upset(u, victim)
			_ = victim.Signal(syscall.SIGCONT) // it may be dead
			u.do(0, "sweep study.yaml --queue --wait").says("objective_mean")
			u.finishedOnce(6, "")
		})
	}
}

func TestInputsTravelThroughTheQueue(t *testing.T) {
	u := newUser(t, testdb.Postgres(t))
	u.write("stations.csv", stationsCSV)
	u.write("vehicles.csv", vehiclesCSV)
	u.write("market.yaml", marketYAML)
	u.write("study.yaml", `
solver: pigd
tags: {study: far}
list:
  - {game: dispatch, parameters: {stations: stations.csv, vehicles: vehicles.csv}}
  - {game: market.yaml, seed: 2}
  - {game: onetime, seed: 3, parameters: {b: [2, 4, 7], nonnegative: true}}
`)
	said := u.do(0, "sweep study.yaml --queue").stderr
	said += newUser(t, u.db).do(0, "worker --until-empty").says("converged").stderr
	u.finishedOnce(3, `tags.study == "far"`)
	u.do(0, "sweep study.yaml").says("3 done already")
	if left := testdb.Select(t, u.db, "SELECT count(*) FROM queue_inputs"); left != "0" {
		t.Errorf("%s inputs are left in the queue", left)
	}
	address, err := url.Parse(u.db)
	u.check(err)
	if password, _ := address.User.Password(); len(password) > 8 && strings.Contains(said, password) {
		t.Error("the password was printed")
	}
}

func TestTheQueueGivesUpARunThatCannotBeDone(t *testing.T) {
	t.Parallel()
	u := newUser(t, testdb.Postgres(t))
	u.write("study.yaml", "{game: dispatch, solver: pigd, grid: {parameters: {price_min: [30, 1]}}}")
	u.leave("worker")
	u.do(1, "sweep study.yaml --queue --wait").says("no run for dispatch pigd price_min=30", "gave it up", "price_max")
	u.finishedOnce(1, "")
}
