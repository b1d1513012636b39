package testkit

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"time"
)

// WatchMemory returns a function that stops it and gives the most memory, in MB,
// that this process's descendants held together. It reads Linux's /proc.
func WatchMemory() func() float64 {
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
