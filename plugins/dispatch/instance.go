package main

import (
	"context"
	"slices"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/internal/numeric/dense"
)

// instance is a city with the state of its followers.
type instance struct {
	*city
	lanes []*followers
	// checked is the equilibrium that Verify last saw, which Report must show.
	checked *outcome
	sweeper *sweeper
	general general
}

const (
	// lanePairs is the most vehicles × stations at which more lanes use the cores
	// better than splitting each pass does.
	lanePairs = 2 * blockPairs
	// mostLanes exceeds the cores of a small machine, so that none idles while a
	// question is on its way.
	mostLanes = 4
)

func (game) Load(_ context.Context, in framework.Input) (framework.Instance, error) {
	c, err := loadCity(in)
	if err != nil {
		return nil, err
	}
	g := &instance{city: c, lanes: []*followers{newFollowers(c)}}
	for c.pairs() < lanePairs && len(g.lanes) < mostLanes {
		g.lanes = append(g.lanes, newFollowers(c))
	}
	return g, nil
}

func (c *city) pairs() int { return c.vehicles.size * c.stations.size }

func (g *instance) Problem() framework.Problem {
	m := g.stations.size
	all := func(price float64) []float64 { return slices.Repeat([]float64{price}, m) }
	p := framework.Problem{
		Variables: []framework.Variable{{Name: "price", Labels: g.stations.allIDs()}},
		Lower:     all(g.priceMin), Upper: all(g.priceMax), Start: all((g.priceMin + g.priceMax) / 2),
		Objective: "squared distance of the counts from their targets", Bound: new(float64), ObjectiveScale: 1,
		Followers: g.vehicles.size, Choices: g.pairs(), Lanes: len(g.lanes), Warnings: g.warnings,
		Work: float64(g.pairs() + 10*m*m),
		Capabilities: []framework.Capability{
			framework.CanGradient, framework.CanSmooth, framework.CanSweep,
			framework.CanProjectedGradient, framework.CanTransform, framework.CanCheck,
		},
	}
	if m <= denseStations {
		p.Capabilities = append(p.Capabilities, framework.CanCurvature)
	}
	return p
}

func (g *instance) Respond(ctx context.Context, q framework.Query) (framework.Response, error) {
	if q.ProjectedGradient || q.Transformed {
		return g.respondByThePaper(ctx, q)
	}
	f := g.lanes[q.Lane]
	if q.Cold {
		*f = *newFollowers(g.city)
	}
	// A solve may stop well inside the smoothing's own error, or where iterative
	// solves make the last digits dear. Verify always finishes the job.
	width := q.Smoothing * g.incentive
	loose := 1e-3 * min(1, width)
	if g.stations.size > smallUnknowns {
		loose = max(loose, 1e-5)
	}
	if !f.solve(ctx, q.Decision, width, loose) {
		return framework.Response{Failure: f.noEquilibrium()}, ctx.Err()
	}
	r := framework.Response{Objective: f.objective(), Residual: dense.MaxAbs(f.residual)}
	if curved := len(q.Curvature) > 0; q.Gradient || curved {
		adjoint := f.adjoint(curved)
		if adjoint == nil {
			return framework.Response{Failure: framework.Errorf(framework.ErrNoEquilibrium, "", "the vehicles' equilibrium has no derivative at these prices")}, nil
		}
		pulled := f.pullBack(adjoint)
		if r.Gradient = f.gradient(pulled); curved {
			r.Curvature = f.curvature(adjoint, pulled, q.Curvature)
		}
		if loose > 0 {
			// This removes the error of stopping early, to first order.
			r.Objective -= dense.Dot(adjoint, f.residual)
		}
	}
	if q.Snapshot {
		r.Snapshot = framework.Snapshot{MeanObjective: f.meanCost(), Aggregates: slices.Clone(f.load.count)}
		if g.pairs() <= framework.SnapshotChoices {
			r.Snapshot = f.outcome().snapshot()
		}
	}
	return r, nil
}

// failure is the error for a solve that did not finish.
func (f *followers) failure(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return f.noEquilibrium()
}

func (f *followers) noEquilibrium() *framework.Error {
	return framework.Errorf(framework.ErrNoEquilibrium, "",
		"found no equilibrium of the vehicles at these prices: a station's load stays off by %.3g", dense.MaxAbs(f.residual))
}

// outcomeAt returns the vehicles' decisions that go with a point.
func (g *instance) outcomeAt(ctx context.Context, at framework.Point) (*outcome, error) {
	if at.Concept == framework.Nash {
		return g.swept(at.Decision)
	}
	if g.checked == nil || !slices.Equal(g.checked.price, at.Decision) {
		f := g.lanes[0]
		if !f.solve(ctx, at.Decision, 0, 0) {
			return nil, f.failure(ctx)
		}
		g.checked = f.outcome()
	}
	return g.checked, nil
}

func (g *instance) Verify(ctx context.Context, at framework.Point) (framework.Verification, error) {
	o, err := g.outcomeAt(ctx, at)
	if err != nil {
		return framework.Verification{}, err
	}
	return o.verify(at.Concept), nil
}

func (g *instance) Report(ctx context.Context, at framework.Point) (framework.Report, error) {
	o, err := g.outcomeAt(ctx, at)
	if err != nil {
		return framework.Report{}, err
	}
	return o.report(), nil
}
