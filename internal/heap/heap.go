// Package heap sets how often a process collects its garbage. It imports
// nothing of the project.
package heap

import (
	"os"
	"runtime/debug"
)

// ballast is never touched, so it takes no memory. The collector counts it all
// the same, which gives a small heap room between collections.
var ballast []byte

// Tune makes a small heap collect seldom, as calls between processes are quick
// and each leaves garbage, and keeps a large heap close to its live size. It
// does nothing if the user has set GOGC.
func Tune() {
	if os.Getenv("GOGC") == "" && ballast == nil {
		debug.SetGCPercent(25)
		ballast = make([]byte, 64<<20)
	}
}
