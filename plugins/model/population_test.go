package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
	"time"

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
			peak := watchMemory()
			for b.Loop() {
				solvePopulation(b, n)
			}
			b.ReportMetric(peak(), "peak-MB")
		})
	}
}

// watchMemory returns a function that stops it and gives the most memory, in MB,
// that this process's descendants held together. It reads Linux's /proc.
func watchMemory() func() float64 {
	stop, result := make(chan struct{}), make(chan float64)
	go func() {
		peak := 0.0
		for {
			select {
			case <-stop:
				result <- peak
				return
			case <-time.After(25 * time.Millisecond):
				peak = max(peak, heldByDescendants())
			}
		}
	}()
	return func() float64 { close(stop); return <-result }
}

var statusFields = regexp.MustCompile(`(?s)\nPid:\s*(\d+)\nPPid:\s*(\d+).*VmHWM:\s*(\d+) kB`)

// heldByDescendants adds up the peak resident memory of gsesim and its plugins.
func heldByDescendants() (megabytes float64) {
	parents, held := map[string]string{}, map[string]float64{}
	paths, _ := filepath.Glob("/proc/[0-9]*/status")
	for _, path := range paths {
		status, _ := os.ReadFile(path) // the process may have ended
		if fields := statusFields.FindStringSubmatch(string(status)); fields != nil {
			kilobytes, _ := strconv.ParseFloat(fields[3], 64)
			parents[fields[1]], held[fields[1]] = fields[2], kilobytes*1024/1e6
		}
	}
	self := strconv.Itoa(os.Getpid())
	for pid, parent := range parents {
		if parent == self || parents[parent] == self {
			megabytes += held[pid]
		}
	}
	return megabytes
}
