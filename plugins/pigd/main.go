// Command gsesim-solver-pigd is projected implicit gradient descent, the paper's
// Algorithm 1. It knows no game.
package main

import "github.com/gsesim/gsesim/framework/plugin"

func main() { plugin.ServeSolver(solver{}) }
