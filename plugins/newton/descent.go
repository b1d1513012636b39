package main

import (
	"context"
	"math"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/internal/numeric/leader"
)

// launch is where a descent starts, and with how much smoothing.
type launch struct {
	decision  []float64
	smoothing float64
}

// ending is where a descent stopped.
type ending struct {
	// exact is a feasible sample of the true game, or nil if the descent found none.
	exact *leader.Sample
	// path has the last smoothed minima, in order, from which to go on.
	path []*leader.Sample
}

// descender runs descents on one lane.
type descender struct {
	*leader.Oracle
	floor float64
	// curved is set if the game gives curvature and has no constraint but bounds.
	curved bool
	// progress, if set, is told of exact samples on the way.
	progress func(context.Context, *leader.Sample) error
}

func (d *descender) tell(ctx context.Context, s *leader.Sample) error {
	if d.progress == nil || !s.Feasible {
		return nil
	}
	return d.progress(ctx, s)
}

func (d *descender) size(cost float64) float64 { return max(math.Abs(cost), d.floor) }

// explore descends far enough to compare its end with the best cost so far.
func (d *descender) explore(ctx context.Context, from launch, best float64) (ending, error) {
	if !d.curved {
		return d.exploreBySecants(ctx, from)
	}
	newton := newSmoothNewton(d.Oracle, d.floor)
	var end ending
	for decision, smoothing := from.decision, from.smoothing; ; smoothing *= knob("shrink", 0.25) {
		if len(end.path) > 0 {
			decision = extrapolate(end.path, smoothing)
		}
		at, err := newton.minimise(ctx, decision, smoothing, goal{knob("tol", 0.01) * smoothing, math.Inf(1), int(knob("steps", 30))})
		if err != nil || !at.Feasible {
			return end, err
		}
		end.path = append(end.path, at)
		// What is left to gain is about what the last stage changed.
		left := math.Inf(1)
		if n := len(end.path); n > 1 {
			left = math.Abs(end.path[n-2].Cost-at.Cost) + knob("slack", 0.3)*smoothing*d.size(at.Cost)
		}
		last := smoothing < knob("rough", 3e-4) || at.Cost-left > best && smoothing < knob("cut", 0.01)
		if !last && d.progress == nil {
			continue
		}
		exact, err := d.At(ctx, at.Decision)
		if err == nil && exact.Feasible {
			end.exact, err = exact, d.tell(ctx, exact)
		}
		if last || err != nil {
			return end, err
		}
	}
}

// extrapolate follows the last two minima to another smoothing. Near a kink they
// move in proportion to it.
func extrapolate(path []*leader.Sample, smoothing float64) []float64 {
	last := path[len(path)-1]
	if len(path) < 2 || last.Smoothing > knob("extrap", 0.003) {
		return last.Decision
	}
	before := path[len(path)-2]
	share := (last.Smoothing - smoothing) / (before.Smoothing - last.Smoothing)
	return leader.Moved(last.Decision, share, leader.Moved(last.Decision, -1, before.Decision))
}

// exploreBySecants is explore for a game without curvature or with constraints.
func (d *descender) exploreBySecants(ctx context.Context, from launch) (ending, error) {
	decision := from.decision
	stage := func(smoothing, tolerance float64, steps int) (*leader.Sample, error) {
		d.Query.Smoothing = smoothing
		defer func() { d.Query.Smoothing = 0 }()
		at, _, err := d.Project(ctx, decision)
		if err != nil || !at.Feasible {
			return nil, err
		}
		descent := leader.NewDescent(d.Oracle, at, tolerance, true)
		for moved := true; moved && err == nil && steps > 0; steps-- {
			if moved, err = descent.Step(ctx); err == nil && smoothing == 0 {
				err = d.tell(ctx, descent.Current)
			}
		}
		decision = descent.Current.Decision
		return descent.Current, err
	}
	for smoothing := from.smoothing; smoothing >= 1e-3; smoothing /= 10 {
		// Only the true game's findings count, such as that it is unbounded.
		if _, err := stage(smoothing, 1e-2, 10+2*len(decision)); err != nil && !isFinding(err) {
			return ending{}, err
		}
	}
	exact, err := stage(0, 1e-5, 100+10*len(decision))
	return ending{exact: exact}, err
}

// finish refines the end of a descent until it is certified or stuck.
func (d *descender) finish(ctx context.Context, end ending) (*leader.Sample, leader.Verdict, error) {
	at, err := d.At(ctx, end.exact.Decision)
	if err != nil || !at.Feasible {
		return end.exact, leader.Verdict{Stationarity: math.Inf(1)}, err
	}
	if len(end.path) > 0 {
		var verdict leader.Verdict
		if at, verdict, err = d.sharpen(ctx, at, end.path); err != nil || verdict.Passed() {
			return at, verdict, err
		}
	}
	descent := leader.NewDescent(d.Oracle, at, 1e-9, true)
	for moved, steps := true, 0; moved && err == nil; steps++ {
		if steps == 300+min(30*len(at.Decision), 1000) {
			descent.Verdict, err = d.Examine(ctx, descent.Current, nil)
			break
		}
		if moved, err = descent.Certified(ctx); err == nil {
			err = d.tell(ctx, descent.Current)
		}
	}
	return descent.Current, descent.Verdict, err
}

// sharpen carries a path of smoothed minima on until the last is so close to the
// true game that its gradient, which mixes the pieces at every kink in the right
// proportions, is a witness for the certificate.
func (d *descender) sharpen(ctx context.Context, best *leader.Sample, path []*leader.Sample) (*leader.Sample, leader.Verdict, error) {
	newton := newSmoothNewton(d.Oracle, d.floor)
	newton.damping = 1e-2
	verdict := leader.Verdict{Stationarity: math.Inf(1)}
	for smoothing := path[len(path)-1].Smoothing; smoothing > 1e-10; {
		smoothing *= knob("fshrink", 0.2)
		g := goal{0.01 * smoothing, math.Inf(1), 100}
		near := smoothing <= leader.Radius && math.Abs(path[len(path)-1].Cost-path[max(0, len(path)-2)].Cost) <= knob("near", 20)*leader.Tolerance*d.size(best.Cost)
		if near {
			g.steepness = leader.Tolerance / 5
		}
		at, err := newton.minimise(ctx, extrapolate(path, smoothing), smoothing, g)
		if err != nil || !at.Feasible {
			return best, verdict, err
		}
		if path = append(path, at); !near {
			continue
		}
		// The limit of the path is better still, when the path has become straight.
		for _, decision := range [][]float64{extrapolate(path, 0), at.Decision} {
			exact, err := d.At(ctx, decision)
			if err != nil {
				return best, verdict, err
			}
			slack := math.Abs(exact.Cost-at.Cost) + d.Steepness(at)
			if exact.Feasible && (slack <= leader.Tolerance*d.size(exact.Cost) || d.AboveBound(exact.Cost) <= 1e-3*leader.Tolerance*d.size(exact.Cost)) {
				verdict, err = d.Examine(ctx, exact, []framework.Witness{{Decision: at.Decision, Smoothing: smoothing}})
				if err != nil || verdict.Passed() {
					return exact, verdict, err
				}
			}
			if exact.Feasible && exact.Cost < best.Cost {
				best = exact
			}
		}
	}
	return best, verdict, nil
}
