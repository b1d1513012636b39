package main

import (
	"math"
	"slices"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/internal/numeric/leader"
)

// smoothing is what a game allows of the smoothing wanted.
func (s *search) smoothing(wanted float64) float64 {
	if !s.lanes[0].Problem.Can(framework.CanSmooth) {
		return 0
	}
	return wanted
}

// budget is the number of responses after which no restart begins.
func (s *search) budget() float64 {
	problem := s.lanes[0].Problem
	work := problem.Work
	if work == 0 {
		work = float64(problem.Choices)
	}
	total := knob("budget", 2500) * 2e4
	if !s.lanes[0].curved {
		total *= 10
	}
	return s.task.Options.Number("effort") * total / (work + 2e4)
}

// opening is the first round: from the start, heavily and lightly smoothed.
func (s *search) opening(start *leader.Sample) []launch {
	launches := []launch{{start.Decision, s.smoothing(knob("s0", 0.03))}, {start.Decision, s.smoothing(knob("s1", 0.2))}}
	if !s.lanes[0].curved {
		launches[0].smoothing = 0
	}
	if s.budget() < 100 || launches[0].smoothing == launches[1].smoothing {
		return launches[:1]
	}
	return launches
}

// restarts draws the next round, or none if the search is over.
func (s *search) restarts(start *leader.Sample) []launch {
	best := start
	if len(s.optima.list) > 0 {
		best = s.optima.list[0].exact
	}
	lane, effort := s.lanes[0], s.task.Options.Number("effort")
	patience := knob("patience", 8) + knob("per", 4)*float64(len(s.optima.list)-1)
	if !lane.curved {
		patience = 3 * patience
	}
	if float64(s.responses()) >= s.budget() || float64(s.fruitless) >= effort*patience || lane.AboveBound(best.Cost) <= leader.Tolerance*lane.size(best.Cost) {
		return nil
	}
	launches := make([]launch, 4)
	for j := range launches {
		launches[j] = launch{lane.Random(start.Decision, s.rng), s.smoothing(knob("srand", 0.03) * math.Pow(knob("srange", 4), s.rng.Float64()*2-1))}
		if s.rng.Float64() < knob("kick", 0.5) {
			launches[j] = launch{s.kick(best.Decision, launches[j].decision), s.smoothing(knob("skick", 0.01) * math.Pow(knob("srange", 4), s.rng.Float64()*2-1))}
		}
		if !lane.curved && s.rng.IntN(4) > 0 {
			launches[j].smoothing = 0
		}
	}
	return launches
}

// kick returns the best decision with a few entries changed: to those of a random
// one, or to the bound that is farther away.
func (s *search) kick(best, random []float64) []float64 {
	problem, kicked := s.lanes[0].Problem, slices.Clone(best)
	for range 1 + s.rng.IntN(1+int(knob("kickn", 0.3)*float64(len(best)))) {
		k := s.rng.IntN(len(best))
		low, high := problem.Lower[k], problem.Upper[k]
		switch {
		case math.IsInf(high-low, 0) || s.rng.Float64() < knob("kickrand", 0.5):
			kicked[k] = random[k]
		case best[k]-low > high-best[k]:
			kicked[k] = low
		default:
			kicked[k] = high
		}
	}
	return kicked
}
