// Command gsesim-solver-newton is the default solver: Newton descents on a smoothed
// game, with restarts. It knows no game.
package main

import "github.com/gsesim/gsesim/framework/plugin"

func main() { plugin.ServeSolver(solver{}) }
