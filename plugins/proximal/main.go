// Command gsesim-solver-proximal is the paper's Algorithm 2, a baseline that finds a
// Nash point. It knows no game.
package main

import "github.com/gsesim/gsesim/framework/plugin"

func main() { plugin.ServeSolver(solver{}) }
