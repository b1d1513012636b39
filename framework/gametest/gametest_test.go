package gametest

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/framework/equilibrium"
	"github.com/gsesim/gsesim/framework/model"
)

// flawedGame is the market, with the flaws that are set.
type flawedGame struct {
	framework.Instance
	parameter framework.Parameter
	problem   func(*framework.Problem)
	response  func(framework.Query, *framework.Response)
	verdict   func(*framework.Verification)
	report    func(*framework.Report)
}

func (f flawedGame) Describe(*framework.ModelFile) (framework.Description, error) {
	d := framework.Description{Name: "market", Summary: "a market"}
	if f.parameter.Name != "" {
		d.Parameters = append(d.Parameters, f.parameter)
	}
	return d, nil
}

func (f flawedGame) Load(context.Context, framework.Input) (_ framework.Instance, err error) {
	g := model.New()
	market(1, 10)(g)
	f.Instance, err = equilibrium.New(g)
	return f, err
}

func (f flawedGame) Problem() framework.Problem {
	p := f.Instance.Problem()
	p.Capabilities = []framework.Capability{framework.CanGradient}
	if f.problem != nil {
		f.problem(&p)
	}
	return p
}

func (f flawedGame) Respond(ctx context.Context, q framework.Query) (framework.Response, error) {
	r, err := f.Instance.Respond(ctx, q)
	if err == nil && f.response != nil {
		f.response(q, &r)
	}
	return r, err
}

func (f flawedGame) Verify(ctx context.Context, at framework.Point) (framework.Verification, error) {
	v, err := f.Instance.Verify(ctx, at)
	if f.verdict != nil {
		f.verdict(&v)
	}
	return v, err
}

func (f flawedGame) Report(ctx context.Context, at framework.Point) (framework.Report, error) {
	r, err := f.Instance.Report(ctx, at)
	if f.report != nil {
		f.report(&r)
	}
	return r, err
}

// expectFailure checks that the named check is the first to fail, or that none
// does if the name is empty.
func expectFailure(t *testing.T, checks []check, want string) {
	t.Helper()
	for _, c := range checks {
		if err := c.run(t.Context()); err != nil && !errors.Is(err, errUnclaimed) {
			if c.name != want {
				t.Errorf("%q fails first, want %q: %v", c.name, want, err)
			}
			return
		}
	}
	if want != "" {
		t.Errorf("%q does not fail", want)
	}
}

func TestGameFlawsAreFound(t *testing.T) {
	var calls atomic.Int64
	for _, c := range []struct {
		check string
		game  flawedGame
	}{
		{"", flawedGame{}},
		{"description", flawedGame{parameter: framework.Parameter{Name: "a", Kind: framework.KindNumber, Default: 1}}},
		{"description", flawedGame{parameter: framework.Parameter{Name: "a", Kind: framework.KindNumber, Default: 0.0, Range: framework.Above(0)}}},
		{"problem", flawedGame{problem: func(p *framework.Problem) { p.Start = []float64{11} }}},
		{"problem", flawedGame{problem: func(p *framework.Problem) { p.Capabilities[0] = framework.CanSweep }}},
		{"equilibrium", flawedGame{problem: func(p *framework.Problem) { p.Bound = new(1.0) }}},
		{"equilibrium", flawedGame{verdict: func(v *framework.Verification) { v.FollowerGap.Value = 1 }}},
		{"equilibrium", flawedGame{response: func(_ framework.Query, r *framework.Response) { r.Objective *= -1 }}},
		{"report", flawedGame{report: func(r *framework.Report) { r.Tables[0].Columns[1].Numbers = nil }}},
		{"repeatable", flawedGame{response: func(_ framework.Query, r *framework.Response) { r.Objective += 1e-13 * float64(calls.Add(1)) }}},
		{"gradient", flawedGame{response: func(q framework.Query, r *framework.Response) {
			if q.Gradient {
				r.Gradient[0] *= 1.01
			}
		}}},
	} {
		expectFailure(t, gameChecks(c.game, framework.Input{}), c.check)
	}
}

// bisection solves the markets by the sign of the gradient, but for its flaw.
type bisection struct{ flaw string }

func (bisection) Describe() framework.Description {
	return framework.Description{Name: "bisection", Summary: "halves an interval"}
}

func (b bisection) Solve(ctx context.Context, game framework.Instance, task framework.Task) (framework.Outcome, error) {
	p := game.Problem()
	low, high, decision := p.Lower[0], p.Upper[0], []float64{0}
	for range 55 {
		if b.flaw == "cancelled" {
			ctx = context.WithoutCancel(ctx)
		}
		if b.flaw != "maximum" {
			decision = slices.Clone(decision)
		}
		decision[0] = (low + high) / 2
		r, err := game.Respond(ctx, framework.Query{Decision: decision, Gradient: true})
		if err = errors.Join(err, ctx.Err()); err != nil {
			return framework.Outcome{}, err
		}
		if r.Failure != nil && b.flaw == "infeasible" {
			break
		} else if r.Failure != nil {
			return framework.Outcome{Status: framework.Infeasible}, nil
		}
		if err := task.Record(framework.Iterate{Decision: decision, Objective: r.Objective}); err != nil && b.flaw != "recording fails" {
			return framework.Outcome{}, err
		}
		if (r.Gradient[0] > 0) == (p.Maximize || b.flaw == "minimum") {
			low = decision[0]
		} else {
			high = decision[0]
		}
	}
	return framework.Outcome{Status: framework.Converged, Point: framework.Point{Decision: decision, Concept: framework.Stackelberg}}, nil
}

func TestSolverFlawsAreFound(t *testing.T) {
	for _, flaw := range []string{"", "maximum", "minimum", "cancelled", "recording fails", "infeasible"} {
		expectFailure(t, solverChecks(bisection{flaw}, nil), flaw)
	}
}
