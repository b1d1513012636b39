package storage_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/storage"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// same compares by printing, under which NaN equals NaN.
func same(t testing.TB, what string, got, want any) {
	t.Helper()
	if g, w := fmt.Sprintf("%+v", got), fmt.Sprintf("%+v", want); g != w {
		t.Errorf("%s:\n got %.2000s\nwant %.2000s", what, g, w)
	}
}

func open(t testing.TB, location string, mode storage.Mode) *storage.Store {
	t.Helper()
	s, err := storage.Open(t.Context(), location, mode)
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	return s
}

func sampleSpec() storage.Spec {
	return storage.Spec{
		Game: "market", Solver: "pigd", Seed: math.MaxInt64,
		Model: &framework.ModelFile{Name: "market.yaml", Text: "leader: {}\n# é\n"},
		Parameters: framework.Values{
			"capacity": 0.1 + 0.2, "stations": 5, "nonnegative": true, "b": []float64{2, 4e-30},
			"note": "'; DROP TABLE runs; --",
			"vehicles": &framework.Table{Name: "vehicles", Columns: []framework.Column{
				{Name: "id", Texts: []string{"a", "<b>\x00\xff", ""}},
				{Name: "energy", Numbers: []float64{math.NaN(), math.Inf(1), 1.0 / 3}},
			}},
		},
		Options: framework.Values{"step": 1.0},
		Origins: map[string]string{"vehicles": "fleet.csv"},
	}
}

func sampleIterate(i int) framework.Iterate {
	x := float64(i)
	return framework.Iterate{
		Decision: []float64{x, x / 3, -x - 1}, Objective: 100 - x, Residual: 1e-300, Violation: math.Inf(1),
		Stationarity: math.NaN(), Step: 0.5,
		Snapshot: framework.Snapshot{MeanObjective: x, Aggregates: []float64{1, x}, Decisions: []float64{math.NaN(), 2, 0, 0, 0, 0, 0, 0, 0, x}},
	}
}

func sampleReport() framework.Report {
	return framework.Report{
		Tables: []framework.Table{
			{Name: "stations", Help: "where to charge", Role: framework.RoleSites, Columns: []framework.Column{
				{Name: "id", Role: framework.RoleID, Texts: []string{"north", `=1+"1"`}},
				{Name: "price", Help: "per kWh", Role: framework.RoleDecision, Numbers: []float64{1.5, math.NaN()}},
			}},
			{Name: "empty", Columns: []framework.Column{{Name: "share"}}},
		},
		Limits:     []framework.SharedLimit{{Name: "feeder", Used: 3, Limit: math.Inf(1), ShadowPrice: 0.25, Binding: true}},
		ClosedForm: &framework.ClosedForm{Decision: []float64{1, 2, 3}, Objective: 7, Snapshot: sampleIterate(4).Snapshot},
	}
}

func newRun(spec storage.Spec) *storage.Run {
	r := storage.NewRun(spec)
	r.Name, r.Tags = "first", map[string]string{"team": "grid", "round": "2"}
	r.Versions = storage.Versions{Host: "1", Game: "2", Solver: "3", GameBuild: "abc"}
	r.Problem = framework.Problem{
		Variables: []framework.Variable{{Name: "price", Labels: []string{"north", "south"}}, {Name: "fee"}},
		Lower:     []float64{0, 0, math.Inf(-1)}, Upper: []float64{9, 9, math.Inf(1)}, Start: []float64{1, 1, 0},
		Maximize: true, Objective: "revenue", Followers: 3, Choices: 6,
	}
	return r
}

func converge(r *storage.Run) {
	r.Status, r.Message, r.Concept = framework.Converged, "done", framework.Stackelberg
	r.Decision, r.Objective, r.StartObjective = []float64{1.5, 2.5, -3}, 98, 100
	r.Iterations, r.Responses, r.Seconds = 2, 7, 0.25
	r.Certificate = &framework.Certificate{
		Concept: framework.Stackelberg, Passed: true, Global: true, Summary: "all is well",
		Verification: framework.Verification{
			Objective: 98, FollowerGap: framework.Measure{Value: 1e-12, Tolerance: 1e-6},
			Stationarity: framework.Measure{Value: math.Inf(1), Tolerance: 1e-5}, Warnings: []string{"flat"},
		},
	}
	r.Optima = []framework.Optimum{{Decision: []float64{1.5, 2.5, -3}, Objective: 98, Hits: 4}}
	r.Warnings = []string{"a charge is negative"}
}

// record stores a converged run with three iterates. The caller may change it first.
func record(t testing.TB, s *storage.Store, spec storage.Spec, change ...func(*storage.Run)) *storage.Run {
	t.Helper()
	r := newRun(spec)
	converge(r)
	for _, f := range change {
		f(r)
	}
	status := r.Status
	r.Status = framework.Running
	recorder, err := s.Begin(t.Context(), r)
	check(t, err)
	for i := range 3 {
		recorder.Record(sampleIterate(i))
	}
	r.Status = status
	check(t, recorder.Finish(t.Context(), sampleReport()))
	return r
}

func ids(runs []*storage.Run) []int64 {
	found := []int64{}
	for _, r := range runs {
		found = append(found, r.ID)
	}
	return found
}
