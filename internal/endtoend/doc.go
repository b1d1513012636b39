// Package endtoend tests the built programs as a user runs them: the commands,
// the faults of plugins and signals, and the installation. It holds tests only.
package endtoend
