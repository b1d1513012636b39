package main

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/internal/numeric/leader"
)

var errLimit = errors.New("out of iterations")

func isFinding(err error) bool {
	finding, ok := errors.AsType[*framework.Error](err)
	return ok && finding.Kind == framework.ErrUnbounded
}

// search runs descents in rounds. Each round's launches are drawn, and dealt to
// the lanes, before it starts, so the result does not depend on timing.
type search struct {
	task   framework.Task
	lanes  []*descender
	rng    *rand.Rand
	optima optima
	// descents counts all descents, and fruitless those since the best one.
	descents, fruitless int
	// recorded is the latest iterate, and the best.
	recorded   *leader.Sample
	iterations int
}

func newSearch(game framework.Instance, task framework.Task) *search {
	const mostLanes = 2
	s := &search{task: task, rng: rand.New(rand.NewPCG(uint64(task.Seed), 0))}
	for lane := range min(max(1, game.Problem().Lanes), mostLanes) {
		s.lanes = append(s.lanes, &descender{Oracle: leader.NewOracle(game, lane)})
	}
	return s
}

func (s *search) responses() (total int) {
	for _, lane := range s.lanes {
		total += lane.Responses
	}
	return total
}

func (s *search) run(ctx context.Context) (*leader.Sample, leader.Ending, error) {
	first := s.lanes[0]
	start, err := first.Begin(ctx, s.task.Start, s.rng)
	if err == nil {
		err = s.record(ctx, start)
	}
	if err != nil || len(start.Decision) == 0 {
		return start, leader.Ending{Status: framework.Converged}, err
	}
	problem := first.Problem
	if s.optima.floor = problem.ObjectiveScale; s.optima.floor == 0 {
		s.optima.floor = max(1e-3*first.Steepness(start), 1e-100)
	}
	for _, lane := range s.lanes {
		lane.floor = s.optima.floor
		lane.curved = problem.Can(framework.CanCurvature) && problem.Can(framework.CanSmooth) && len(start.Constraints) == 0
	}
	// Only the first descent records as it goes; the others count when they end.
	first.progress = s.record
	for launches := s.opening(start); len(launches) > 0; launches = s.restarts(start) {
		if err := s.round(ctx, launches); err != nil {
			return nil, leader.Ending{}, err
		}
	}
	// A descent of a smoothed game can end above the start, if that was good.
	if len(s.optima.list) == 0 || s.recorded.Cost < s.optima.list[0].exact.Cost && !s.optima.same(s.recorded.Cost, s.optima.list[0].exact.Cost) {
		if err := s.round(ctx, []launch{{s.recorded.Decision, s.smoothing(1e-4)}}); err != nil {
			return nil, leader.Ending{}, err
		}
	}
	return s.finish(ctx)
}

func (s *search) round(ctx context.Context, launches []launch) error {
	best := math.Inf(1)
	if len(s.optima.list) > 0 {
		best = s.optima.list[0].exact.Cost
	}
	ends, faults := make([]ending, len(launches)), make([]error, len(s.lanes))
	var group errgroup.Group
	for k, lane := range s.lanes {
		group.Go(func() error {
			for j := k; j < len(launches) && faults[k] == nil; j += len(s.lanes) {
				ends[j], faults[k] = lane.explore(ctx, launches[j], best)
				lane.progress = nil
			}
			return nil
		})
	}
	_ = group.Wait()
	for _, err := range faults {
		if err != nil {
			return err
		}
	}
	for j, end := range ends {
		s.descents++
		s.fruitless++
		if end.exact == nil {
			continue
		}
		if trace {
			println("descent", s.descents, launches[j].smoothing, end.exact.Cost, s.responses())
		}
		if s.optima.add(end) {
			s.fruitless = 0
		}
		if err := s.record(ctx, end.exact); err != nil {
			return err
		}
	}
	return nil
}

// finish refines the best optima in turn, until one is certified.
func (s *search) finish(ctx context.Context) (*leader.Sample, leader.Ending, error) {
	const finalists = 3
	lane := s.lanes[0]
	lane.progress = s.record
	if len(s.optima.list) == 0 {
		s.optima.add(ending{exact: s.recorded})
	}
	var best *leader.Sample
	var verdict leader.Verdict
	for _, candidate := range s.optima.list[:min(finalists, len(s.optima.list))] {
		at, v, err := lane.finish(ctx, candidate.ending)
		if err != nil {
			return nil, leader.Ending{}, err
		}
		// A certified point is the better answer unless it is clearly worse.
		if best == nil || at.Cost < best.Cost || v.Passed() && at.Cost-best.Cost <= 1e-2*lane.size(best.Cost) {
			best, verdict = at, v
		}
		if verdict.Passed() {
			break
		}
	}
	if slices.Equal(best.Decision, s.recorded.Decision) {
		return best, verdict.Ending(), nil
	}
	if err := s.write(ctx, best, verdict.Stationarity); !errors.Is(err, errLimit) {
		return best, verdict.Ending(), err
	}
	return best, verdict.Ending(), nil
}

// record stores a sample as the next iterate, if it is the best yet.
func (s *search) record(ctx context.Context, at *leader.Sample) error {
	if s.recorded != nil && at.Cost >= s.recorded.Cost {
		return nil
	}
	return s.write(ctx, at, s.lanes[0].RelativeSteepness(at))
}

func (s *search) write(ctx context.Context, at *leader.Sample, stationarity float64) error {
	shown, err := s.lanes[0].Ask(ctx, framework.Query{Decision: at.Decision, Snapshot: true})
	if err != nil {
		return err
	}
	var previous []float64
	if s.recorded != nil {
		previous = s.recorded.Decision
	}
	iterate := at.Iterate(previous, stationarity)
	iterate.Snapshot = shown.Snapshot
	if err := s.task.Record(iterate); err != nil {
		return err
	}
	s.recorded = at
	if s.iterations++; s.iterations > s.task.Options.Int("max_iterations") && len(at.Decision) > 0 {
		return errLimit
	}
	return nil
}
