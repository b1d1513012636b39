// Package testruns stores made-up runs, for tests of what shows them. Its game
// is none of the built-in ones, so only the roles say what its tables mean.
//
// Only tests import it. Of the project it imports framework and storage.
package testruns

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/storage"
)

// Markup is a name that shows whether a page or a picture keeps text as text.
const Markup = `</title></svg></script><b id="markup" style="color:red">'&amp;`

// Open makes an empty database for one test.
func Open(t testing.TB) *storage.Store {
	t.Helper()
	store, err := storage.Open(t.Context(), filepath.Join(t.TempDir(), "runs.db"), storage.Create)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = store.Close() })
	return store
}

// Run is a run that a test may change before it stores it.
type Run struct {
	*storage.Run
	Iterates []framework.Iterate
	Report   framework.Report
}

// Begin stores the run with its iterates, and leaves it running.
func (r *Run) Begin(t testing.TB, store *storage.Store) *storage.Recorder {
	t.Helper()
	running := *r.Run
	r.Status, r.Certificate = framework.Running, nil
	recorder, err := store.Begin(t.Context(), r.Run)
	if err != nil {
		t.Fatal(err)
	}
	r.Status, r.Certificate = running.Status, running.Certificate
	for _, it := range r.Iterates {
		recorder.Record(it)
	}
	return recorder
}

// Store stores the whole run, and returns its id as a user would type it.
func (r *Run) Store(t testing.TB, store *storage.Store) string {
	t.Helper()
	if err := r.Begin(t, store).Finish(t.Context(), r.Report); err != nil {
		t.Fatal(err)
	}
	return strconv.FormatInt(r.ID, 10)
}

// Parking is a converged run of ten iterations, in which drivers take the lots
// in turn. The fee of lot k (from 1) moves from 5 to k, and the objective from
// 100 to 20. Its tables are lots, drivers and trips.
func Parking(lots, drivers int) *Run {
	random := rand.New(rand.NewPCG(1, 2))
	place := func() float64 { return 10 * random.Float64() }
	numbers := func(name string, role framework.Role, count int, value func(i int) float64) framework.Column {
		c := framework.Column{Name: name, Role: role, Numbers: make([]float64, count)}
		for i := range count {
			c.Numbers[i] = value(i)
		}
		return c
	}
	names := func(name string, role framework.Role, prefix string, count, distinct int) framework.Column {
		c := framework.Column{Name: name, Role: role, Texts: make([]string, count)}
		for i := range count {
			c.Texts[i] = prefix + strconv.Itoa(i%distinct+1)
		}
		return c
	}
	located := func(name string, role framework.Role, columns ...framework.Column) framework.Table {
		count := columns[0].Len()
		return framework.Table{Name: name, Role: role, Columns: append(columns,
			numbers("east", framework.RoleX, count, func(int) float64 { return place() }),
			numbers("north", framework.RoleY, count, func(int) float64 { return place() }))}
	}
	each := float64(drivers) / float64(lots)
	lotIDs := names("lot", framework.RoleID, "L", lots, lots)
	fees := numbers("fee", framework.RoleDecision, lots, func(i int) float64 { return float64(i + 1) })
	cars := numbers("cars", framework.RoleOutcome, lots, func(int) float64 { return each })
	r := &Run{Run: storage.NewRun(storage.Spec{Game: "parking", Solver: "halving", Seed: 1, Parameters: framework.Values{"lots": lots}})}
	r.Report.Tables = []framework.Table{
		located("lots", framework.RoleSites, lotIDs, names("street", framework.RoleLabel, "Street ", lots, lots), fees, cars,
			numbers("wanted", framework.RoleTarget, lots, func(i int) float64 { return each * (0.5 + float64(i%3)/2) })),
		located("drivers", framework.RoleFollowers, names("driver", framework.RoleID, "D", drivers, drivers)),
		{Name: "trips", Role: framework.RoleFlows, Columns: []framework.Column{
			names("driver", framework.RoleFrom, "D", drivers, drivers), names("lot", framework.RoleTo, "L", drivers, lots),
			numbers("part", framework.RoleWeight, drivers, func(int) float64 { return 1 }),
		}},
	}
	r.Report.Limits = []framework.SharedLimit{
		{Name: "spaces at L1", Used: each, Limit: each, ShadowPrice: 0.625, Binding: true},
		{Name: "spaces with room", Used: each, Limit: 2 * each},
	}
	r.Problem = framework.Problem{
		Variables: []framework.Variable{{Name: "fee", Labels: lotIDs.Texts}},
		Objective: "cruising", Followers: drivers, Choices: drivers * lots,
	}
	for k := range 11 {
		left := (math.Pow(2, float64(10-k)) - 1) / 1023
		it := framework.Iterate{Objective: 20 + 80*left, Stationarity: left + 1e-9}
		it.Decision = numbers("", "", lots, func(i int) float64 { return fees.Numbers[i] + left*(5-fees.Numbers[i]) }).Numbers
		it.Snapshot.Aggregates = numbers("", "", lots, func(i int) float64 { return each * (1 + left*float64(i%2)) }).Numbers
		it.Snapshot.MeanObjective = 3 + left
		if r.Problem.Choices <= framework.SnapshotChoices {
			it.Snapshot.Objectives = numbers("", "", drivers, func(i int) float64 { return 3 + left*float64(i) }).Numbers
			it.Snapshot.Decisions = make([]float64, drivers*lots)
			for i := range drivers {
				it.Snapshot.Decisions[i*lots+i%lots] = 1
			}
		}
		r.Iterates = append(r.Iterates, it)
	}
	r.Status, r.Concept, r.Iterations = framework.Converged, framework.Stackelberg, 10
	r.Decision, r.Objective, r.StartObjective = fees.Numbers, 20, 100
	passed := framework.Measure{Value: 1e-12, Tolerance: 1e-6}
	r.Certificate = &framework.Certificate{
		Verification: framework.Verification{Objective: 20, FollowerGap: passed, Violation: passed, Stationarity: passed},
		Concept:      framework.Stackelberg, Passed: true, Summary: "all within 1e-6",
	}
	return r
}

// MarkedUp is a small Parking run with Markup in every text that a user can set.
func MarkedUp() *Run {
	r := Parking(3, 6)
	r.Name, r.Model, r.Message, r.Problem.Objective = Markup, Markup, Markup, Markup
	r.Warnings, r.Tags = []string{Markup}, map[string]string{Markup: Markup}
	r.Parameters[Markup], r.Problem.Variables[0].Name = Markup, Markup
	r.Report.Limits[0].Name, r.Certificate.Summary = Markup, Markup
	for i := range r.Report.Tables {
		t := &r.Report.Tables[i]
		t.Name, t.Help = t.Name+Markup, Markup
		for j := range t.Columns {
			c := &t.Columns[j]
			c.Name, c.Help = c.Name+Markup, Markup
			for k := range c.Texts {
				c.Texts[k] += Markup
			}
		}
	}
	return r
}
