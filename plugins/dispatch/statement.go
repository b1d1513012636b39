package main

import (
	"context"
	"math"
	"sync"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/framework/equilibrium"
	"github.com/gsesim/gsesim/framework/model"
)

// generalPairs is the most vehicles × stations handed to the general engine,
// which keeps every share.
const generalPairs = 200_000

// general is the same game, stated for the general engine. It serves the paper's
// own route and the checks of its theorems, and the tests compare the two.
type general struct {
	once sync.Once
	game framework.Instance
	err  error
}

func (g *instance) stated() (framework.Instance, error) {
	if g.pairs() > generalPairs {
		return nil, framework.Errorf(framework.ErrUnsupported, "",
			"checks and the paper's own route take up to %d vehicles × stations; this game has %d", generalPairs, g.pairs())
	}
	g.general.once.Do(func() { g.general.game, g.general.err = equilibrium.New(g.statement()) })
	return g.general.game, g.general.err
}

// statement is the game as the paper writes it.
func (c *city) statement() *model.Game {
	game, ids := model.New(), c.stations.allIDs()
	price := game.Leader().Vector("price", ids, model.Between(c.priceMin, c.priceMax))
	vehicles := game.Population("vehicles", c.vehicles.size)
	vehicles.Identify(c.vehicles.allIDs())
	share := vehicles.Vector("share", ids, model.NonNegative())
	v := c.vehicles
	energy := vehicles.Data(v.energy)
	wDistance, wPrice, wCongestion := vehicles.Data(v.wDistance), vehicles.Data(v.wPrice), vehicles.Data(v.wCongestion)
	var costs, misses []model.Expr
	for m, distance := range c.distanceColumns() {
		count := vehicles.Sum(share[m])
		game.Aggregate("expected["+ids[m]+"]", count)
		costs = append(costs, share[m].Mul(model.Total(wDistance.Mul(vehicles.Data(distance)), wPrice.Mul(energy).Mul(price[m]), wCongestion.Mul(count))))
		misses = append(misses, count.Sub(model.Const(c.stations.target[m])).Square())
		if limit := c.stations.capacity[m]; !math.IsInf(limit, 1) {
			game.Share("capacity of station "+ids[m], count.AtMost(model.Const(limit)))
		}
		if limit := c.stations.energyLimit[m]; !math.IsInf(limit, 1) {
			game.Share("energy limit of station "+ids[m], vehicles.Sum(energy.Mul(share[m])).AtMost(model.Const(limit)))
		}
	}
	vehicles.Minimize("cost", model.Total(costs...))
	vehicles.SubjectTo("whole vehicle", model.Total(share...).Equals(model.Const(1)))
	game.Leader().Minimize("distance from the targets", model.Total(misses...))
	return game
}

func (c *city) distanceColumns() [][]float64 {
	columns, buffer := make([][]float64, c.stations.size), make([]float64, c.roads.width)
	for i := range c.vehicles.size {
		for m, distance := range c.roads.row(i, buffer)[:len(columns)] {
			columns[m] = append(columns[m], distance)
		}
	}
	return columns
}

func (g *instance) respondByThePaper(ctx context.Context, q framework.Query) (framework.Response, error) {
	game, err := g.stated()
	if err != nil {
		return framework.Response{}, err
	}
	if q.Lane != 0 || len(q.Curvature) > 0 {
		return framework.Response{}, framework.Errorf(framework.ErrUnsupported, "", "the paper's own route has one lane and no curvature")
	}
	return game.Respond(ctx, q)
}

func (g *instance) Check(ctx context.Context, seed int64, samples int) ([]framework.Finding, error) {
	game, err := g.stated()
	if err != nil {
		return nil, err
	}
	return game.(framework.Checker).Check(ctx, seed, samples)
}
