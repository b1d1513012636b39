package main

import (
	"math"
	"testing"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/framework/equilibrium"
	"github.com/gsesim/gsesim/framework/gametest"
)

func TestConformance(t *testing.T) {
	gametest.Game(t, parking{}, framework.Input{Seed: 1})
}

// While every driver parks, a district's demand is Σ worth − drivers·price. Its
// best price is the monopolist's, or the higher one that just fills it.
func TestClosedFormIsTheOptimum(t *testing.T) {
	const drivers = 10
	offered := []float64{25, 100}
	game := gametest.Load(t, parking{}, framework.Input{Seed: 1, Parameters: framework.Values{"drivers": drivers, "hours": offered}})
	var prices []float64
	revenue := 0.0
	for d, worth := range worths(1, len(offered), drivers) {
		total := 0.0
		for _, w := range worth {
			total += w
		}
		prices = append(prices, max(total/2, total-offered[d])/drivers)
		revenue += prices[d] * (total - drivers*prices[d])
	}
	c, err := equilibrium.Certify(t.Context(), game, framework.Point{Decision: prices, Concept: framework.Stackelberg}, nil)
	if err != nil {
		t.Fatal(err)
	}
	if !c.Passed || math.Abs(c.Objective-revenue) > 1e-6*revenue {
		t.Errorf("at %v the revenue is %v, want %v; %s", prices, c.Objective, revenue, c.Summary)
	}
}
