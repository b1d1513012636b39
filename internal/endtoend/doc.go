// Package endtoend tests the built programs as a user runs them: the commands,
// the faults of plugins, signals and databases, the queue, and the installation.
// It holds tests only.
package endtoend
