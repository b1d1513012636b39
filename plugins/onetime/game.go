package main

import (
	"context"
	"slices"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/framework/equilibrium"
	"github.com/gsesim/gsesim/framework/model"
	"github.com/gsesim/gsesim/internal/version"
)

const maxVehicles = 1_000_000

type game struct{}

func (game) Describe(*framework.ModelFile) (framework.Description, error) {
	positive := framework.Above(0)
	return framework.Description{
		Name:    "onetime",
		Version: version.Version,
		Summary: "One price for one charging session, under a shared capacity",
		Help: "An operator sets one price to maximise its revenue. Each vehicle then picks the charge x that maximises " +
			"b·x − s·x²/2 − price·x, and all charges together may not exceed the capacity. " +
			"The optimal price is max(B/2S, (B − capacity)/S), where B = Σ b/s and S = Σ 1/s, as long as charges may be negative.",
		Parameters: []framework.Parameter{
			{Name: "b", Kind: framework.KindNumbers, Default: []float64{2, 4, 6}, Range: positive,
				Help: "each vehicle's value of its first unit of charge"},
			{Name: "s", Kind: framework.KindNumbers, Default: []float64{1, 1.5, 2}, Range: positive,
				Help: "how fast each vehicle's value falls with its charge"},
			{Name: "capacity", Kind: framework.KindNumber, Default: 5.0, Range: framework.AtLeast(0),
				Help: "the most that all vehicles may charge together"},
			{Name: "nonnegative", Kind: framework.KindBool, Default: false,
				Help: "forbid negative charges, which the paper allows"},
			{Name: "vehicles", Kind: framework.KindTable, Range: framework.Between(1, maxVehicles),
				Help: "in place of b and s: a table, or a count to generate with b in [2, 6] and s in [1, 2]",
				Table: &framework.TableSpec{Countable: true, Fields: []framework.Field{
					{Name: "id", Text: true, Help: "the vehicle's name; its row number if absent"},
					{Name: "b", Required: true, Range: positive, Help: "the value of the first unit of charge"},
					{Name: "s", Required: true, Range: positive, Help: "how fast that value falls"},
				}}},
		},
	}, nil
}

func (game) Load(_ context.Context, in framework.Input) (framework.Instance, error) {
	f, err := readFleet(in)
	if err != nil {
		return nil, err
	}
	capacity, nonnegative := in.Parameters.Number("capacity"), in.Parameters.Bool("nonnegative")
	g := model.New()

	// Revenue is positive only between 0 and B/S, a mean of the vehicles' b. With
	// nonnegative charges it is positive only below the largest b.
	price := g.Leader().Variable("price", model.Between(0, slices.Max(f.b)))

	vehicles := g.Population("vehicles", len(f.b))
	if f.ids != nil {
		vehicles.Identify(f.ids)
	}
	var domain model.Domain
	if nonnegative {
		domain = model.NonNegative()
	}
	b, s, charge := vehicles.Data(f.b), vehicles.Data(f.s), vehicles.Variable("charge", domain)
	vehicles.Maximize("utility", b.Mul(charge).Sub(s.Mul(charge.Square()).Scale(0.5)).Sub(price.Mul(charge)))

	total := vehicles.Sum(charge)
	g.Share("capacity", total.AtMost(model.Const(capacity)))
	g.Aggregate("total charge", total)
	g.Leader().Maximize("revenue", price.Mul(total))

	g.Report(func(at model.Solution, report *framework.Report) {
		// The population's table comes last, and a run prints the first.
		slices.Reverse(report.Tables)
		report.Warnings = f.negativeCharges(at.Values(charge))
		if !nonnegative {
			report.ClosedForm = f.closedForm(capacity)
		}
	})
	return equilibrium.New(g)
}
