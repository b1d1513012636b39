package main

import (
	"cmp"
	"math"
	"slices"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/internal/numeric/leader"
)

// The figures in this file were tuned on generated dispatch games, for the best
// optimum in a given time. Halving or doubling any of them changes little.

// oneDescent is about the responses that a descent takes.
const oneDescent = 100

func (s *search) work() float64 {
	problem := s.lanes[0].Problem
	return cmp.Or(problem.Work, float64(problem.Choices))
}

// budget is the number of responses after which no restart begins. It falls more
// slowly than their cost grows.
func (s *search) budget() float64 {
	lane := s.lanes[0]
	responses := min(2500, 9e4/math.Sqrt(s.work()))
	if !lane.curved && !lane.Coarse {
		responses *= 3 // without curvature, a descent takes more
	}
	return s.task.Options.Number("effort") * responses
}

// smoothed is a launch with as much of a smoothing as the game allows.
func (s *search) smoothed(decision []float64, smoothing float64) launch {
	if !s.lanes[0].Problem.Can(framework.CanSmooth) {
		smoothing = 0
	}
	return launch{decision: decision, smoothing: smoothing}
}

// opening is the first round, all from the start.
func (s *search) opening(start []float64) []launch {
	lane := s.lanes[0]
	if s.budget() < oneDescent {
		switch {
		case lane.Coarse:
			return []launch{s.smoothed(start, 0.03)}
		case lane.curved:
			// Many followers smooth a game by themselves, and spreading them out is dear.
			return []launch{s.smoothed(start, min(0.03, 40/math.Sqrt(s.work())))}
		}
		return []launch{{decision: start}}
	}
	first := launch{decision: start}
	if lane.curved {
		first = s.smoothed(start, 0.03)
	}
	return []launch{first, {decision: start, plain: true}, s.smoothed(start, 0.2)}
}

// restarts draws the next round, or none if the search is over. Each distinct
// optimum found lengthens its patience.
func (s *search) restarts(start *leader.Sample) []launch {
	lane, best := s.lanes[0], start
	if len(s.optima.list) > 0 {
		best = s.optima.list[0].exact
	}
	patience := s.task.Options.Number("effort") * (4 + 8*float64(max(0, len(s.optima.list)-1)))
	if !lane.curved {
		patience = 2*patience + 12*s.task.Options.Number("effort")
	}
	proved := lane.AboveBound(best.Cost) <= 1e-6*lane.size(best.Cost)
	if proved || s.budget() < oneDescent || float64(s.responses()) >= s.budget() || float64(s.fruitless) >= patience && s.descents > 3 {
		return nil
	}
	launches := make([]launch, 4)
	for j := range launches {
		decision, smoothing := lane.Random(start.Decision, s.rng), 0.03*math.Pow(4, 2*s.rng.Float64()-1)
		if j >= 2 {
			decision, smoothing = s.kick(best.Decision, decision), smoothing/3
		}
		if !lane.curved && s.rng.IntN(4) > 0 {
			smoothing = 0
		}
		launches[j] = s.smoothed(decision, smoothing)
	}
	return launches
}

// kick returns the best decision with some entries changed: to those of a random
// one, or to the bound that is farther away.
func (s *search) kick(best, random []float64) []float64 {
	problem, kicked := s.lanes[0].Problem, slices.Clone(best)
	for range 1 + s.rng.IntN(1+len(best)/2) {
		k := s.rng.IntN(len(best))
		low, high := problem.Lower[k], problem.Upper[k]
		switch {
		case math.IsInf(high-low, 0) || s.rng.IntN(2) == 0:
			kicked[k] = random[k]
		case best[k]-low > high-best[k]:
			kicked[k] = low
		default:
			kicked[k] = high
		}
	}
	return kicked
}
