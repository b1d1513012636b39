package gametest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gsesim/gsesim/framework"
)

// entries is the most entries of a decision in which derivatives are checked.
const entries = 12

// functions lists the objective and then the constraints of a response.
func functions(r framework.Response) []framework.Constraint {
	return append([]framework.Constraint{{Name: "the objective", Value: r.Objective, Gradient: r.Gradient}}, r.Constraints...)
}

// differentiated compares each gradient with the differences on both sides. At
// a kink, where those disagree, any piece's gradient is allowed.
func differentiated(ctx context.Context, a answer) error {
	r, err := a.ask(ctx, framework.Query{Gradient: true})
	if err != nil {
		return err
	}
	here := functions(r)
	for _, f := range here {
		if len(f.Gradient) != len(a.decision) || !finite(f.Gradient...) {
			return fmt.Errorf("the gradient of %s is %v", f.Name, f.Gradient)
		}
	}
	for k, y := range a.decision[:min(entries, len(a.decision))] {
		step := 1e-5 * (1 + math.Abs(y))
		below, err := a.moved(ctx, k, -step)
		if err != nil {
			return err
		}
		above, err := a.moved(ctx, k, step)
		if err != nil {
			return err
		}
		if len(below) != len(here) || len(above) != len(here) {
			continue
		}
		for j, f := range here {
			left, right := (f.Value-below[j].Value)/step, (above[j].Value-f.Value)/step
			noise := 1e-9 * (1 + math.Abs(f.Value)) / step
			slope := (left + right) / 2
			if near(left, right, 1e-2) && math.Abs(f.Gradient[k]-slope) > math.Abs(right-left)+1e-4*math.Abs(slope)+noise {
				return fmt.Errorf("the derivative of %s in entry %d is %v, but differences give %v", f.Name, k, f.Gradient[k], slope)
			}
		}
	}
	return nil
}

// moved evaluates the functions a step away, or none if there is no answer there.
func (a answer) moved(ctx context.Context, k int, step float64) ([]framework.Constraint, error) {
	decision := slices.Clone(a.decision)
	decision[k] += step
	if !within(a.Problem(), decision) {
		return nil, nil
	}
	r, err := a.Respond(ctx, framework.Query{Decision: decision})
	if err != nil || r.Failure != nil {
		return nil, err
	}
	return functions(r), nil
}

func curved(ctx context.Context, a answer) error {
	n := min(entries, len(a.decision))
	q := framework.Query{Gradient: true}
	for k := range n {
		q.Curvature = append(q.Curvature, k)
	}
	r, err := a.ask(ctx, q)
	if err != nil {
		return err
	}
	if len(r.Curvature) != n*n {
		return fmt.Errorf("the curvature in %d entries has %d numbers", n, len(r.Curvature))
	}
	for k, value := range r.Curvature {
		if !near(value, r.Curvature[k%n*n+k/n], 1e-6) {
			return fmt.Errorf("the curvature is not finite and symmetric: %v", r.Curvature)
		}
	}
	return nil
}

// transformed checks the gradient of the 1-1 game as any other.
func transformed(ctx context.Context, a answer) error {
	a.Instance = transforming{a.Instance}
	err := differentiated(ctx, a)
	if refusal, ok := errors.AsType[*framework.Error](err); ok && refusal.Kind == framework.ErrUnsupported {
		return errUnclaimed // at this size
	}
	return err
}

type transforming struct{ framework.Instance }

func (t transforming) Respond(ctx context.Context, q framework.Query) (framework.Response, error) {
	q.Transformed = q.Gradient
	return t.Instance.Respond(ctx, q)
}
