package main

import (
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/gsesim/gsesim/internal/testkit"
)

// These benchmarks time the whole process: starting, reading, solving, certifying
// and storing.

func BenchmarkPigd200x20(b *testing.B) {
	folder := testkit.Shared(b, "data/dispatch/paper-200x20-1")
	testkit.Bin(b)
	for b.Loop() {
		runIn(b, folder, "run", "--solver", "pigd")
	}
}

func BenchmarkNewYork(b *testing.B) {
	testkit.Bin(b)
	for b.Loop() {
		solveNewYork(b)
	}
}

// BenchmarkScale solves generated fleets, at stations that are generated too or
// that have tight limits.
func BenchmarkScale(b *testing.B) {
	testkit.Bin(b)
	for _, size := range [][2]int{{7000, 900}, {100_000, 100}, {1_000_000, 100}} {
		for _, kind := range []string{"generated", "tight"} {
			n, m := size[0], size[1]
			b.Run(fmt.Sprintf("%dx%d/%s", n, m, kind), func(b *testing.B) {
				w, stations := tightTown(seeded(1), n, m), strconv.Itoa(m)
				if kind == "tight" {
					stations = w.stations.write(b)
				}
				floats.Scale(10*float64(m)/float64(n), w.vehicles["w_congestion"])
				pass := time.Hour
				for range 3 {
					start := time.Now()
					w.plainPass(slices.Repeat([]float64{10.5}, m), slices.Repeat([]float64{float64(n / m)}, m))
					pass = min(pass, time.Since(start))
				}
				peak := testkit.WatchMemory()
				for b.Loop() {
					testkit.Converged(b, "run", "--game", "dispatch", "--set", fmt.Sprint("vehicles=", n), "--set", "stations="+stations,
						"--set", fmt.Sprint("crowding=", 10*float64(m)/float64(n)))
				}
				b.ReportMetric(peak(), "peak-MB")
				b.ReportMetric(pass.Seconds(), "s/plain-pass")
				b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)/pass.Seconds(), "plain-passes")
			})
		}
	}
}

func (c columns) write(t testing.TB) string {
	names, path := slices.Sorted(maps.Keys(c)), filepath.Join(t.TempDir(), "table.csv")
	lines := []string{strings.Join(names, ",")}
	for row := range c[names[0]] {
		var cells []string
		for _, name := range names {
			cells = append(cells, fmt.Sprint(c[name][row]))
		}
		lines = append(lines, strings.Join(cells, ","))
	}
	if err := os.WriteFile(path, []byte(strings.Join(lines, "\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// plainPass is the baseline: a scalar loop on all cores that computes each vehicle's
// cost at each station, and projects onto the simplex by sorting. It returns the counts.
func (w town) plainPass(price, count []float64) []float64 {
	n, m := w.size()
	x, y, toX, toY := w.vehicles["x"], w.vehicles["y"], w.stations["x"], w.stations["y"]
	energy, wDistance, wPrice, wCongestion := w.vehicles["energy"], w.vehicles["w_distance"], w.vehicles["w_price"], w.vehicles["w_congestion"]
	var group sync.WaitGroup
	sums := make([][]float64, runtime.GOMAXPROCS(0))
	for core := range sums {
		group.Go(func() {
			sum, cost, sorted := make([]float64, m), make([]float64, m), make([]float64, m)
			for i := core * n / len(sums); i < (core+1)*n/len(sums); i++ {
				for k := range cost {
					dx, dy := x[i]-toX[k], y[i]-toY[k]
					cost[k] = (wDistance[i]*math.Sqrt(dx*dx+dy*dy)+wPrice[i]*energy[i]*price[k])/wCongestion[i] + count[k]
				}
				copy(sorted, cost)
				slices.Sort(sorted)
				level := 1 + sorted[0]
				for used := 1; used < m && sorted[used] < level; used++ {
					level += (sorted[used] - level) / float64(used+1)
				}
				for k, c := range cost {
					sum[k] += max(0, level-c)
				}
			}
			sums[core] = sum
		})
	}
	group.Wait()
	for _, sum := range sums[1:] {
		floats.Add(sums[0], sum)
	}
	return sums[0]
}

func TestTheEquilibriumIsAFixedPointOfThePlainPass(t *testing.T) {
	w := slackTown(seeded(1), 300, 12)
	delete(w.stations, "energy_limit")
	price := w.somePrices(seeded(2))
	count := column(reportAt(t, w.load(t), price), "stations", "expected").Numbers
	if got := w.plainPass(price, count); !allNear(got, count, 1e-9) {
		t.Errorf("%v, want %v", got, count)
	}
}
