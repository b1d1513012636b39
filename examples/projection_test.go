package examples

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Followers with costs k/2·x² − a·x and linear limits are at their variational
// equilibrium at the point of the joint set that is nearest to a/k. That gives
// a check that shares nothing with the engine.

// limit is low ≤ the sum of some entries ≤ high.
type limit struct {
	entries   []int
	low, high float64
}

// strided lists count entries from first on.
func strided(first, stride, count int) []int {
	entries := make([]int, count)
	for k := range entries {
		entries[k] = first + k*stride
	}
	return entries
}

func (l limit) sum(x []float64) (sum float64) {
	for _, k := range l.entries {
		sum += x[k]
	}
	return sum
}

// project is Dykstra's method. It returns nil if it does not settle, as happens
// where limits very nearly coincide.
func project(point []float64, limits []limit) []float64 {
	x, shifts := slices.Clone(point), make([]float64, len(limits))
	for range 20_000 {
		change := 0.0
		for j, l := range limits {
			n := float64(len(l.entries))
			free := l.sum(x) - n*shifts[j]
			move := (min(max(free, l.low), l.high)-free)/n - shifts[j]
			for _, k := range l.entries {
				x[k] += move
			}
			shifts[j], change = shifts[j]+move, max(change, math.Abs(move))
		}
		if change < 1e-11 {
			return x
		}
	}
	return nil
}

// expectMinimum checks a claimed minimum of cost: its value, and that no
// decision at random around it is better. The cost may adjust its argument to
// the leader's set, and is NaN where it is not known.
func expectMinimum(t *testing.T, cost func([]float64) float64, decision []float64, claimed, reach float64) {
	t.Helper()
	if value := cost(slices.Clone(decision)); !near(claimed, value) {
		t.Fatalf("the objective is given as %v, and is %v", claimed, value)
	}
	random := rand.New(rand.NewPCG(1, 1))
	unsettled := 0
	for k := range 120 {
		other := slices.Clone(decision)
		for range 1 + k%4 {
			other[random.IntN(len(other))] += random.NormFloat64() * reach * math.Pow(0.1, float64(k%3))
		}
		if value := cost(other); math.IsNaN(value) {
			unsettled++
		} else if value < claimed && !near(value, claimed) {
			t.Fatalf("%v gives %v, which beats %v", other, value, claimed)
		}
	}
	if unsettled > 20 {
		t.Fatalf("%d of the other decisions could not be judged", unsettled)
	}
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-6*max(1, math.Abs(want)) }
