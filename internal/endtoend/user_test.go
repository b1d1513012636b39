package endtoend

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// user works at a desk with one database, of either kind.
type user struct {
	*desk
	db string
}

func newUser(t *testing.T, db string) user { return user{newDesk(t), db} }

// plugins is the folder of the toy plugins.
func (u user) plugins() string {
	const variable = "GSESIM_PLUGIN_PATH="
	return u.env[slices.IndexFunc(u.env, func(entry string) bool { return strings.HasPrefix(entry, variable) })][len(variable):]
}

func (u user) check(err error) {
	if u.Helper(); err != nil {
		u.Fatal(err)
	}
}

func (u user) write(name, content string) {
	u.check(os.WriteFile(filepath.Join(u.dir, name), []byte(content), 0o644))
}

// leave starts the words of a line and then further arguments. The command ends
// with the test at the latest.
func (u user) leave(line string, more ...string) *command {
	u.Helper()
	withDatabase := *u.desk
	withDatabase.env = append(slices.Clone(u.env), "GSESIM_DB="+u.db)
	c := withDatabase.start(append(strings.Fields(line), more...)...)
	u.Cleanup(func() { _ = c.Wait() })
	return c
}

type output struct {
	user
	stdout, stderr string
}

// do runs a command to its end, and demands an exit status.
func (u user) do(status int, line string, more ...string) output {
	u.Helper()
	c := u.leave(line, more...).ends(status)
	return output{u, c.stdout.String(), c.stderr.String()}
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
	u.do(status, line, "--json").decode(&r)
	return r
}

// list returns runs, oldest first.
func (u user) list(where string) (runs []runObject) {
	u.Helper()
	u.do(0, "runs list --json --sort id --where", where).decode(&runs)
	return runs
}

// awaitRuns returns once a number of runs pass a filter.
func (u user) awaitRuns(count int, where string) {
	u.Helper()
	u.await(func() string {
		if found := len(u.list(where)); found < count {
			return fmt.Sprintf("%d runs have %s, want %d", found, where, count)
		}
		return ""
	})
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
		u.do(0, "run --solver pigd --tag kind=sample --game "+game)
		u.do(0, "run --solver newton --game "+game)
		u.do(3, "run --solver proximal --opt max_iterations=5 --game "+game)
	}
	u.do(3, "run --game dispatch --set vehicles=8 --set stations=3 --seed 4 --solver pigd --opt max_iterations=1")
	u.do(0, "runs resume last --opt max_iterations=1000")
	u.do(0, "respond --game onetime --leader price=2")
	u.do(0, "run --game nash.yaml")
	u.do(1, "run --game dispatch --set stations=stations.csv --set vehicles=9") // infeasible
	for name := range files {
		u.check(os.Remove(filepath.Join(u.dir, name)))
	}
}
