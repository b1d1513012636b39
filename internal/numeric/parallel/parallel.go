// Package parallel spreads numbered pieces of work over the cores. It imports
// the standard library only.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls do(0) to do(n-1), in any order. Results stay independent of the
// number of cores as long as each piece writes to a place of its own.
func For(n int, do func(piece int)) {
	workers := min(n, runtime.GOMAXPROCS(0))
	if workers <= 1 {
		for piece := range n {
			do(piece)
		}
		return
	}
	var next atomic.Int64
	work := func() {
		for piece := int(next.Add(1)) - 1; piece < n; piece = int(next.Add(1)) - 1 {
			do(piece)
		}
	}
	var group sync.WaitGroup
	for range workers - 1 {
		group.Go(work)
	}
	work()
	group.Wait()
}
