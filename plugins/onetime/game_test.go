package main

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/framework/equilibrium"
	"github.com/gsesim/gsesim/framework/gametest"
)

func TestConformance(t *testing.T) {
	gametest.Game(t, game{}, framework.Input{})
	gametest.Game(t, game{}, framework.Input{Parameters: framework.Values{"vehicles": 80, "capacity": 40.0, "nonnegative": true}})
}

// certified returns the revenue and the report at a price, which must be optimal.
func certified(t *testing.T, parameters framework.Values, seed int64, price float64) (float64, framework.Report) {
	t.Helper()
	instance := gametest.Load(t, game{}, framework.Input{Parameters: parameters, Seed: seed})
	at := framework.Point{Decision: []float64{price}, Concept: framework.Stackelberg}
	certificate, err := equilibrium.Certify(t.Context(), instance, at, nil)
	if err != nil || !certificate.Passed {
		t.Fatalf("at %g: %s, %v", price, certificate.Summary, err)
	}
	report, err := instance.Report(t.Context(), at)
	if err != nil {
		t.Fatal(err)
	}
	return certificate.Objective, report
}

func TestKnownOptima(t *testing.T) {
	for _, c := range []struct {
		parameters     framework.Values
		price, revenue float64
		negative       bool
	}{
		{framework.Values{}, 23.0 / 13, 529.0 / 78, false},
		{framework.Values{"capacity": 3.0}, 28.0 / 13, 84.0 / 13, true},
		{framework.Values{"nonnegative": true}, 17.0 / 7, 289.0 / 42, false},
	} {
		revenue, report := certified(t, c.parameters, 1, c.price)
		if math.Abs(revenue-c.revenue) > 1e-12 || c.negative != (len(report.Warnings) > 0) {
			t.Errorf("%v: revenue %g, warnings %q", c.parameters, revenue, report.Warnings)
		}
		if form := report.ClosedForm; c.parameters.Bool("nonnegative") != (form == nil) || form != nil && math.Abs(form.Decision[0]-c.price) > 1e-12 {
			t.Errorf("%v: closed form %+v", c.parameters, form)
		}
	}
}

func TestTheClosedFormIsTheOptimum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for seed := range int64(30) {
		// B/2 is about 1.4 for each vehicle, so the capacity binds in half the draws.
		count := 1 + rng.IntN(200)
		capacity := 2.8 * float64(count) * rng.Float64()
		form := generateFleet(count, seed).closedForm(capacity)
		revenue, report := certified(t, framework.Values{"vehicles": count, "capacity": capacity}, seed, form.Decision[0])
		if math.Abs(revenue-form.Objective) > 1e-11*form.Objective {
			t.Errorf("seed %d: revenue %g, closed form %g", seed, revenue, form.Objective)
		}
		for i, utility := range report.Tables[0].Column("utility").Numbers {
			if math.Abs(utility-form.Snapshot.Objectives[i]) > 1e-10 {
				t.Fatalf("seed %d: vehicle %d has utility %g, not %g", seed, i+1, utility, form.Snapshot.Objectives[i])
			}
		}
	}
}

func TestVehiclesFromATable(t *testing.T) {
	table := &framework.Table{Columns: []framework.Column{
		{Name: "id", Texts: []string{"van", "", "bus"}}, {Name: "b", Numbers: []float64{2, 4, 6}}, {Name: "s", Numbers: []float64{1, 1.5, 2}},
	}}
	_, report := certified(t, framework.Values{"vehicles": table, "capacity": 3.0}, 1, 28.0/13)
	vehicles := report.Tables[0]
	if vehicles.Name != "vehicles" || !slices.Equal(vehicles.Column("id").Texts, []string{"van", "2", "bus"}) ||
		math.Abs(vehicles.Column("charge").Numbers[0]+2.0/13) > 1e-12 || !strings.Contains(report.Warnings[0], "vehicle van") {
		t.Errorf("%+v", report)
	}
}

func TestListsOfUnequalLength(t *testing.T) {
	_, err := game{}.Load(t.Context(), framework.Input{Parameters: framework.Values{"b": []float64{1, 2}, "s": []float64{1}}})
	if e := (*framework.Error)(nil); !errors.As(err, &e) || e.Kind != framework.ErrBadInput || e.Place != "s" {
		t.Fatal(err)
	}
}
