// Package pastruns tests the commands runs, sweep and worker through the real
// binaries.
package pastruns

import (
	"bytes"
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gsesim/gsesim/internal/testkit"
	"github.com/gsesim/gsesim/internal/testkit/toy"
)

func TestMain(m *testing.M) { toy.Main(m) }

// user works in a folder of their own, with one database.
type user struct {
	*testing.T
	dir, db, plugins string
}

func newUser(t *testing.T, db string) user {
	return user{T: t, dir: t.TempDir(), db: db, plugins: toy.Install(t, "toy")}
}

func (u user) check(err error) {
	if u.Helper(); err != nil {
		u.Fatal(err)
	}
}

func (u user) write(name, content string) {
	u.check(os.WriteFile(filepath.Join(u.dir, name), []byte(content), 0o644))
}

func (u user) command(args ...string) *exec.Cmd {
	program := filepath.Join(testkit.Bin(u), "gsesim")
	ctx, cancel := context.WithTimeout(u.Context(), 3*time.Minute)
	u.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir = u.dir
	cmd.Env = append(os.Environ(), "GSESIM_DB="+u.db, "GSESIM_PLUGIN_PATH="+u.plugins)
	return cmd
}

type output struct {
	user
	stdout, stderr string
}

// gsesim runs the words of a line and then further arguments, and demands an exit status.
func (u user) gsesim(status int, line string, more ...string) output {
	u.Helper()
	cmd := u.command(append(strings.Fields(line), more...)...)
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != status {
		u.Fatalf("gsesim %s %q: %v, want status %d\n%s%s", line, more, err, status, &stdout, &stderr)
	}
	return output{u, stdout.String(), stderr.String()}
}

// start leaves a command running, until the test ends at the latest.
func (u user) start(line string) *exec.Cmd {
	cmd := u.command(strings.Fields(line)...)
	u.check(cmd.Start())
	u.Cleanup(func() { _ = cmd.Wait() })
	return cmd
}

func (o output) says(parts ...string) output {
	o.Helper()
	for _, part := range parts {
		if !strings.Contains(o.stdout+o.stderr, part) {
			o.Errorf("the output lacks %q:\n%s%s", part, o.stdout, o.stderr)
		}
	}
	return o
}

func (o output) decode(into any) {
	o.Helper()
	o.check(json.Unmarshal([]byte(o.stdout), into))
}

type runObject struct {
	ID, Parent, Iterations, Seed int
	Name, Game, Solver, Status   string
	Objective                    float64
	StartObjective               float64 `json:"start_objective"`
	Leader, Options              map[string]any
	Tags                         map[string]string
	Tables                       []string
}

func (r runObject) id() string { return strconv.Itoa(r.ID) }

func (u user) run(status int, line string) (r runObject) {
	u.Helper()
	u.gsesim(status, line, "--json").decode(&r)
	return r
}

// list returns runs, oldest first.
func (u user) list(where string) (runs []runObject) {
	u.Helper()
	u.gsesim(0, "runs list --json --sort id --where", where).decode(&runs)
	return runs
}

// await returns once a number of runs pass a filter.
func (u user) await(count int, where string) []runObject {
	u.Helper()
	for deadline := time.Now().Add(2 * time.Minute); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		if runs := u.list(where); len(runs) >= count {
			return runs
		}
	}
	u.Fatalf("waited in vain for %d runs with %s", count, where)
	return nil
}

const (
	stationsCSV = "id,x,y,capacity\n=north,0,4,2.5\nsouth,3,0,3\n"
	vehiclesCSV = "x,y,energy\n0,1,0.5\n1,3,0.8\n2,2,0.3\n4,1,0.6\n"
	marketYAML  = `leader:
  variables: {p: {min: 0, max: 10, start: 1}}
  maximize: p * (a + b)
followers:
  - {variables: {a: {min: 0}}, minimize: a^2 - (8 - p) * a + 0.2 * a * b}
  - {variables: {b: {min: 0}}, minimize: b^2 - (6 - p) * b + 0.2 * a * b}
shared:
  - a + b <= 5
`
	nashYAML = `followers:
  - {variables: {a: {min: 0}}, minimize: (a - 1)^2}
  - {variables: {b: {min: 0}}, minimize: (b - 0.5)^2}
shared:
  - a + b <= 1
`
)

// recordEverything runs every game with every solver from files, and deletes them.
func (u user) recordEverything() {
	files := map[string]string{"stations.csv": stationsCSV, "vehicles.csv": vehiclesCSV, "market.yaml": marketYAML, "nash.yaml": nashYAML}
	for name, content := range files {
		u.write(name, content)
	}
	for _, game := range []string{"dispatch --set stations=stations.csv --set vehicles=vehicles.csv", "onetime", "market.yaml"} {
		u.gsesim(0, "run --solver pigd --tag kind=sample --game "+game)
		u.gsesim(0, "run --solver newton --game "+game)
		u.gsesim(3, "run --solver proximal --opt max_iterations=5 --game "+game)
	}
	u.gsesim(3, "run --game dispatch --set vehicles=8 --set stations=3 --seed 4 --solver pigd --opt max_iterations=1")
	u.gsesim(0, "runs resume last --opt max_iterations=1000")
	u.gsesim(0, "respond --game onetime --leader price=2")
	u.gsesim(0, "run --game nash.yaml")
	u.gsesim(1, "run --game dispatch --set stations=stations.csv --set vehicles=9") // infeasible
	for name := range files {
		u.check(os.Remove(filepath.Join(u.dir, name)))
	}
}
