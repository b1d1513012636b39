package main

import (
	"testing"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/framework/gametest"
)

func TestConformance(t *testing.T) {
	gametest.Game(t, game{}, framework.Input{})
	gametest.Game(t, game{}, framework.Input{Seed: 1, Parameters: framework.Values{"capacity": 3.0, "nonnegative": true}})
}
