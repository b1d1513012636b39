package model_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/framework/equilibrium"
	"github.com/gsesim/gsesim/framework/model"
)

// A government taxes three firms that compete in quantities under a shared quota.
func Example() {
	g := model.New()
	tax := g.Leader().Variable("tax", model.Between(0, 10))

	firms := g.Population("firms", 3)
	cost := firms.Data([]float64{1, 2, 3})
	output := firms.Variable("output", model.NonNegative())
	total := firms.Sum(output)
	price := model.Const(14).Sub(total)
	firms.Maximize("profit", price.Sub(cost).Sub(tax).Mul(output))

	g.Share("quota", total.AtMost(model.Const(6)))
	g.Leader().Maximize("revenue", tax.Mul(total))

	game, err := equilibrium.New(g)
	if err != nil {
		log.Fatal(err)
	}
	for _, tax := range []float64{2, 5} {
		r, err := game.Respond(context.Background(), framework.Query{Decision: []float64{tax}, Gradient: true, Snapshot: true})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("tax %g: outputs %.2f, revenue %.2f, slope %.2f\n", tax, r.Snapshot.Decisions, r.Objective, r.Gradient[0])
	}
	// Output:
	// tax 2: outputs [3.00 2.00 1.00], revenue 12.00, slope 6.00
	// tax 5: outputs [2.75 1.75 0.75], revenue 26.25, slope 1.50
}
