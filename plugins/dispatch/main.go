// Command gsesim-game-dispatch is the paper's EV dispatching game, tuned for
// large fleets. It imports the framework and the numeric packages.
package main

import "github.com/gsesim/gsesim/framework/plugin"

func main() { plugin.ServeGame(game{}) }
