package main

import (
	"fmt"
	"math"
	"testing"

	"github.com/gsesim/gsesim/internal/testkit"
)

func solvePopulation(t testing.TB, n int) {
	run := testkit.Converged(t, "run", "--game", "testdata/population.yaml", "--set", fmt.Sprint("n=", n))
	if want := float64(n) * (8 - math.Sqrt(8)); !near(run.Objective, want, 1e-5) {
		t.Errorf("the revenue is %v, want %v", run.Objective, want)
	}
}

func TestPopulation(t *testing.T) { solvePopulation(t, 2000) }

// BenchmarkPopulation times the whole process, storing included.
func BenchmarkPopulation(b *testing.B) {
	testkit.Bin(b)
	for _, n := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			peak := testkit.WatchMemory()
			for b.Loop() {
				solvePopulation(b, n)
			}
			b.ReportMetric(peak(), "peak-MB")
		})
	}
}
