// Command gsesim-game-parking is a space-sharing platform, as a game plugin in a
// module of its own. Residents lend their spaces by day, and the platform sets
// an hourly price in each district.
//
// The answer is the prices that earn most: a district that is short of spaces is
// priced so that they just fill, and any other as a monopolist would.
package main

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/framework/equilibrium"
	"github.com/gsesim/gsesim/framework/model"
	"github.com/gsesim/gsesim/framework/plugin"
)

func main() { plugin.ServeGame(parking{}) }

type parking struct{}

func (parking) Describe(*framework.ModelFile) (framework.Description, error) {
	return framework.Description{
		Name:    "parking",
		Version: "0.1.0",
		Summary: "Hourly prices for shared parking spaces, by district",
		Parameters: []framework.Parameter{
			{
				Name: "drivers", Kind: framework.KindInteger, Default: 40,
				Range: framework.Between(1, 100_000), Help: "the number of drivers",
			},
			{
				Name: "hours", Kind: framework.KindNumbers, Default: []float64{50, 160, 40},
				Range: framework.AtLeast(0), Help: "the hours of parking on offer in each district, from the centre outwards",
			},
		},
	}, nil
}

// worths draws what a first hour in each district is worth to each driver. It
// falls with the walk to the centre.
func worths(seed int64, districts, drivers int) [][]float64 {
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	all := make([][]float64, districts)
	for d := range all {
		for range drivers {
			all[d] = append(all[d], (6+4*random.Float64())*math.Exp(-0.3*float64(d)))
		}
	}
	return all
}

func (parking) Load(_ context.Context, in framework.Input) (framework.Instance, error) {
	offered, count := in.Parameters.Numbers("hours"), in.Parameters.Int("drivers")
	districts := make([]string, len(offered))
	for d := range districts {
		districts[d] = strconv.Itoa(d + 1)
	}

	g := model.New()
	price := g.Leader().Vector("price", districts, model.NonNegative())
	drivers := g.Population("drivers", count)
	stay := drivers.Vector("stay", districts, model.NonNegative())
	parked := make([]model.Expr, len(districts))
	var surplus, revenue model.Expr
	for d, worth := range worths(in.Seed, len(districts), count) {
		// Each further hour is worth one less to a driver.
		surplus = surplus.Add(drivers.Data(worth).Sub(price[d]).Sub(stay[d].Scale(0.5)).Mul(stay[d]))
		parked[d] = drivers.Sum(stay[d])
		revenue = revenue.Add(price[d].Mul(parked[d]))
		g.Aggregate("parked["+districts[d]+"]", parked[d])
		g.Share("spaces["+districts[d]+"]", parked[d].AtMost(model.Const(offered[d])))
	}
	drivers.Maximize("surplus", surplus)
	g.Leader().Maximize("revenue", revenue)

	// The first table is the one that a run prints, and roles let gsesim draw it.
	g.Report(func(at model.Solution, report *framework.Report) {
		values := func(entries []model.Expr) (numbers []float64) {
			for _, e := range entries {
				numbers = append(numbers, at.Value(e))
			}
			return numbers
		}
		report.Tables = slices.Insert(report.Tables, 0, framework.Table{
			Name: "districts", Role: framework.RoleSites,
			Columns: []framework.Column{
				{Name: "id", Role: framework.RoleID, Texts: districts},
				{Name: "price", Role: framework.RoleDecision, Numbers: values(price)},
				{Name: "parked", Role: framework.RoleOutcome, Numbers: values(parked)},
				{Name: "offered", Numbers: offered},
			},
		})
	})
	return equilibrium.New(g)
}
