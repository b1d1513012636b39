package main

import (
	"testing"

	"github.com/gsesim/gsesim/framework/gametest"
)

func TestConformance(t *testing.T) { gametest.Solver(t, solver{}, nil) }
