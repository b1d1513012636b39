// Command gsesim-game-onetime is the paper's one-time charging game. It is stated
// with package model and writes no derivative, so it is the plugin to copy when
// starting a game of your own. It imports the framework and internal/version.
package main

import "github.com/gsesim/gsesim/framework/plugin"

func main() { plugin.ServeGame(game{}) }
