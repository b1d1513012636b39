// Package examples runs each example through the real programs, and checks its
// answer by other means.
package examples

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gsesim/gsesim/internal/testkit"
)

func read(t *testing.T, path string) []byte {
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func rows(t *testing.T, path string) testkit.Rows { return testkit.ParseCSV(t, read(t, path)) }

// With n rivals of total cost C who all produce, the price is (a + C − Q)/(n+1).
func TestCournot(t *testing.T) {
	t.Parallel()
	for _, n := range []float64{1, 4} {
		run := testkit.Converged(t, "run", "--game", "cournot/cournot.yaml", "--set", fmt.Sprint("n=", n))
		quantity := (100 + 10*n + 2*(n+1) - 10*(n+1)) / 2
		if !near(run.Objective, quantity*quantity/(n+1)) || math.Abs(run.Leader["quantity"][0]-quantity) > 1e-3 {
			t.Errorf("with %v rivals the leader makes %v for %v, want %v", n, run.Leader, run.Objective, quantity)
		}
	}
}

func TestSurge(t *testing.T) {
	t.Parallel()
	zones, drivers := rows(t, "surge/zones.csv"), rows(t, "surge/drivers.csv")
	zx, zy, riders, sensitivity := zones.Numbers(t, "x"), zones.Numbers(t, "y"), zones.Numbers(t, "riders"), zones.Numbers(t, "sensitivity")
	dx, dy, most := drivers.Numbers(t, "x"), drivers.Numbers(t, "y"), drivers.Numbers(t, "most_rides")
	loss := func(fare []float64) (loss float64) {
		var wishes []float64
		var limits []limit
		for z := range fare {
			fare[z] = min(max(fare[z], 5), riders[z]/sensitivity[z])
			limits = append(limits, limit{strided(z, len(fare), len(most)), 0, max(0, riders[z]-sensitivity[z]*fare[z])})
		}
		for i := range most {
			limits = append(limits, limit{strided(len(wishes), 1, len(fare)), 0, most[i]})
			for z := range fare {
				limits = append(limits, limit{[]int{len(wishes)}, 0, math.Inf(1)})
				wishes = append(wishes, (0.75*fare[z]-1.2*math.Hypot(dx[i]-zx[z], dy[i]-zy[z]))/4)
			}
		}
		rides := project(wishes, limits)
		if rides == nil {
			return math.NaN()
		}
		for z := range fare {
			loss -= 0.25 * fare[z] * limits[z].sum(rides)
		}
		return loss
	}
	run := testkit.Converged(t, "run", "--game", "surge/surge.yaml")
	expectMinimum(t, loss, run.Leader["fare"], -run.Objective, 3)
}

func overnightCost(t *testing.T, feeder float64) func([]float64) float64 {
	hours, cars := rows(t, "overnight/hours.csv"), rows(t, "overnight/cars.csv")
	clock, base, wholesale := hours.Texts(t, "id"), hours.Numbers(t, "base_load"), hours.Numbers(t, "wholesale")
	arrives, leaves, energy, power := cars.Texts(t, "arrives"), cars.Texts(t, "leaves"), cars.Numbers(t, "energy"), cars.Numbers(t, "power")
	var limits []limit
	for h := range 24 {
		limits = append(limits, limit{strided(h, 24, len(energy)), 0, feeder - base[h]})
	}
	for i := range energy {
		limits = append(limits, limit{strided(24*i, 1, 24), energy[i], energy[i]})
		for h := range 24 {
			plug := limit{entries: []int{24*i + h}}
			if slices.Index(clock, arrives[i]) <= h && h < slices.Index(clock, leaves[i]) {
				plug.high = power[i]
			}
			limits = append(limits, plug)
		}
	}
	allowed := []limit{{strided(0, 1, 24), 24 * 0.3, 24 * 0.3}}
	for h := range 24 {
		allowed = append(allowed, limit{[]int{h}, 0.15, 0.6})
	}
	return func(tariff []float64) (cost float64) {
		tariff = project(tariff, allowed)
		wishes := make([]float64, 24*len(energy))
		for k := range wishes {
			wishes[k] = -tariff[k%24] / 0.02
		}
		charge := project(wishes, limits)
		if charge == nil {
			return math.NaN()
		}
		for h := range 24 {
			cost += wholesale[h]*limits[h].sum(charge) + 50*(tariff[h]-0.3)*(tariff[h]-0.3)
		}
		return cost
	}
}

func TestOvernight(t *testing.T) {
	t.Parallel()
	for feeder, args := range map[float64][]string{
		80: {"run", "--game", "overnight/overnight.yaml"},
		76: {"run", "scenarios/weak-feeder.yaml"},
	} {
		run := testkit.Converged(t, args...)
		expectMinimum(t, overnightCost(t, feeder), run.Leader["tariff"], run.Objective, 0.02)
		if peak := slices.Max(run.Table(t, "hours").Numbers(t, "load")); !near(peak, feeder) {
			t.Errorf("the load peaks at %v, and should just reach %v", peak, feeder)
		}
	}
}

const dispatchModel = "dispatch/dispatch.yaml"

func withTables(dir string, args ...string) []string {
	return append(args, "--set", "stations="+filepath.Join(dir, "stations.csv"), "--set", "vehicles="+filepath.Join(dir, "vehicles.csv"))
}

func TestDispatchModelIsShort(t *testing.T) {
	if lines := strings.Count(string(read(t, dispatchModel)), "\n"); lines > 40 {
		t.Errorf("it has %d lines", lines)
	}
}

func TestDispatchModelAgreesWithThePlugin(t *testing.T) {
	t.Parallel()
	plugin := testkit.Converged(t, "run", "scenarios/small-town.yaml")
	model := testkit.Converged(t, "run", "--game", dispatchModel, "--solver", "pigd", "--set", "price_min=8", "--set", "price_max=12")
	if !near(model.Objective, plugin.Objective) {
		t.Errorf("the model gives %v, and the plugin %v", model.Objective, plugin.Objective)
	}
}

func TestDispatchModelOnTheAuthorsInstance(t *testing.T) {
	t.Parallel()
	dir := testkit.Shared(t, "data/dispatch/authors-25x5")
	for _, solver := range []string{"pigd", "newton"} {
		run := testkit.Converged(t, withTables(dir, "run", "--game", dispatchModel, "--solver", solver)...)
		if math.Abs(run.Objective-2.167035) > 1e-5 {
			t.Errorf("%s gives %v", solver, run.Objective)
		}
	}
}

func TestDispatchModelUnderTightLimits(t *testing.T) {
	expected := rows(t, testkit.Shared(t, "data/dispatch/expected.csv"))
	for k, name := range expected.Texts(t, "case") {
		if !strings.HasPrefix(name, "tight") || strings.Contains(name, "200x") {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := testkit.Shared(t, "data/dispatch/"+name)
			best := strings.Fields(expected.Texts(t, "best_prices")[k])
			for column, prices := range map[string][]string{"uniform_price": slices.Repeat([]string{"10.5"}, len(best)), "best_known": best} {
				respond := func(game string) testkit.Solved {
					return testkit.Converged(t, withTables(dir, "respond", "--game", game, "--leader", "price="+strings.Join(prices, ","))...)
				}
				model, plugin := respond(dispatchModel), respond("dispatch")
				if want := expected.Numbers(t, column)[k]; !near(model.Objective, want) {
					t.Errorf("%s: the objective is %v, want %v", column, model.Objective, want)
				}
				got, want := model.Table(t, "stations").Numbers(t, "expected"), plugin.Table(t, "stations").Numbers(t, "expected")
				if !slices.EqualFunc(got, want, near) {
					t.Errorf("%s: the model sends %v, and the plugin %v", column, got, want)
				}
			}
		})
	}
}

// Parking's own tests hold its closed form. Here the first district, which is
// short of spaces, must just fill, and the second must not.
func TestParking(t *testing.T) {
	t.Setenv("GSESIM_PLUGIN_PATH", testkit.BuildModule(t, "parking", "gsesim-game-parking"))
	parked := testkit.Converged(t, "run", "--game", "parking").Table(t, "districts").Numbers(t, "parked")
	if !near(parked[0], 50) || parked[1] > 150 {
		t.Errorf("the hours parked are %v", parked)
	}
}
