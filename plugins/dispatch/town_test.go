package main

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/framework/gametest"
)

// columns is an input table.
type columns map[string][]float64

func (c columns) table() *framework.Table {
	table := &framework.Table{}
	for _, name := range slices.Sorted(maps.Keys(c)) {
		table.Columns = append(table.Columns, framework.Column{Name: name, Numbers: slices.Clone(c[name])})
	}
	return table
}

// town is a game as a user would give it. Nothing in this file uses the game's code
// to judge the game.
type town struct {
	vehicles, stations columns
	priceMin, priceMax float64
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 7)) }

func drawn(rng *rand.Rand, count int, low, high float64) []float64 {
	values := make([]float64, count)
	for k := range values {
		values[k] = low + (high-low)*rng.Float64()
	}
	return values
}

func summingTo(total float64, values []float64) []float64 {
	floats.Scale(total/floats.Sum(values), values)
	return values
}

// slackTown is drawn as the paper's instances are.
func slackTown(rng *rand.Rand, n, m int) town {
	each := float64(n) / float64(m)
	return town{
		vehicles: columns{
			"x": drawn(rng, n, 0, 5), "y": drawn(rng, n, 0, 5), "energy": drawn(rng, n, 0.2, 1),
			"w_distance": drawn(rng, n, 0.2, 0.4), "w_price": drawn(rng, n, 0.2, 0.4), "w_congestion": drawn(rng, n, 0.2, 0.4),
		},
		stations: columns{
			"x": drawn(rng, m, 0, 5), "y": drawn(rng, m, 0, 5), "target": summingTo(float64(n), drawn(rng, m, 0, 1)),
			"energy_limit": drawn(rng, m, each, each+3), "capacity": slices.Repeat([]float64{float64(n)}, m),
		},
		priceMin: 1, priceMax: 20,
	}
}

// tightTown has room for 1.2 fleets, and energy limits to match, so that many of
// both bind. It is feasible, as 0.85 × 1.2 > 1.
func tightTown(rng *rand.Rand, n, m int) town {
	w := slackTown(rng, n, m)
	w.stations["capacity"] = summingTo(1.2*float64(n), drawn(rng, m, 0.5, 1.5))
	w.stations["energy_limit"] = drawn(rng, m, 0.85, 1.2)
	floats.Mul(w.stations["energy_limit"], w.stations["capacity"])
	floats.Scale(stat.Mean(w.vehicles["energy"], nil), w.stations["energy_limit"])
	return w
}

var kinds = map[string]func(*rand.Rand, int, int) town{"slack": slackTown, "tight": tightTown}

func (w town) size() (n, m int) { return len(w.vehicles["x"]), len(w.stations["x"]) }

func (w town) parameters() framework.Values {
	return framework.Values{"vehicles": w.vehicles.table(), "stations": w.stations.table(), "price_min": w.priceMin, "price_max": w.priceMax}
}

func (w town) load(t testing.TB) *instance {
	t.Helper()
	return gametest.Load(t, game{}, framework.Input{Parameters: w.parameters()}).(*instance)
}

func (w town) somePrices(rng *rand.Rand) []float64 {
	_, m := w.size()
	return drawn(rng, m, w.priceMin, w.priceMax)
}

func respond(t testing.TB, g framework.Instance, q framework.Query) framework.Response {
	t.Helper()
	r, err := g.Respond(t.Context(), q)
	if err != nil || r.Failure != nil {
		t.Fatalf("no response to %v: %v, %v", q.Decision, err, r.Failure)
	}
	return r
}

func reportAt(t testing.TB, g framework.Instance, price []float64) framework.Report {
	t.Helper()
	report, err := g.Report(t.Context(), framework.Point{Decision: price, Concept: framework.FollowersOnly})
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func column(report framework.Report, table, name string) *framework.Column {
	return report.Tables[slices.IndexFunc(report.Tables, func(t framework.Table) bool { return t.Name == table })].Column(name)
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

func allNear(got, want []float64, tolerance float64) bool {
	return slices.EqualFunc(got, want, func(a, b float64) bool { return near(a, b, tolerance) })
}

// sharesIn reads the assignment, vehicle by vehicle.
func (w town) sharesIn(report framework.Report) [][]float64 {
	n, m := w.size()
	shares := make([][]float64, n)
	for i := range shares {
		shares[i] = make([]float64, m)
	}
	vehicles, stations := column(report, "vehicles", "id").Texts, column(report, "stations", "id").Texts
	for row, share := range column(report, "assignment", "share").Numbers {
		i := slices.Index(vehicles, column(report, "assignment", "vehicle").Texts[row])
		shares[i][slices.Index(stations, column(report, "assignment", "station").Texts[row])] = share
	}
	return shares
}

// judge tests a report against the KKT conditions of the variational equilibrium,
// and returns the leader's objective there.
func (w town) judge(report framework.Report) (objective float64, err error) {
	const tolerance = 1e-6
	v, s, shares := w.vehicles, w.stations, w.sharesIn(report)
	_, m := w.size()
	used := columns{"capacity": make([]float64, m), "energy_limit": make([]float64, m)}
	count := used["capacity"]
	for i, x := range shares {
		if !near(floats.Sum(x), 1, tolerance) || floats.Min(x) < 0 {
			return 0, fmt.Errorf("vehicle %d has the shares %v", i+1, x)
		}
		floats.Add(count, x)
		floats.AddScaled(used["energy_limit"], v["energy"][i], x)
	}
	toll, surcharge := column(report, "stations", "capacity_shadow_price").Numbers, column(report, "stations", "energy_shadow_price").Numbers
	for limit, multipliers := range map[string][]float64{"capacity": toll, "energy_limit": surcharge} {
		for k, multiplier := range multipliers {
			slack := (s[limit][k] - used[limit][k]) / max(floats.Max(used[limit]), 1e-300)
			if slack < -tolerance || multiplier < 0 || multiplier > 0 && slack > tolerance {
				return 0, fmt.Errorf("station %d uses %v of its %s of %v, at a shadow price of %v", k+1, used[limit][k], limit, s[limit][k], multiplier)
			}
		}
	}
	price, marginal := column(report, "stations", "price").Numbers, make([]float64, m)
	for i, x := range shares {
		for k := range marginal {
			marginal[k] = v["w_distance"][i]*math.Hypot(v["x"][i]-s["x"][k], v["y"][i]-s["y"][k]) + v["w_price"][i]*v["energy"][i]*price[k] +
				v["w_congestion"][i]*(x[k]+count[k]) + toll[k] + v["energy"][i]*surcharge[k]
		}
		least := floats.Min(marginal)
		if gain := floats.Dot(x, marginal) - floats.Sum(x)*least; gain > tolerance*v["w_congestion"][i]*floats.Max(count)+1e-13*math.Abs(least) {
			return 0, fmt.Errorf("vehicle %d gains %g by leaving %v for the least of %v", i+1, gain, x, marginal)
		}
	}
	return math.Pow(floats.Distance(count, s["target"], 2), 2), nil
}
