package plugin_test

import (
	"context"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/framework/plugin"
)

// stay is the least solver: it claims the starting point, which gsesim then
// certifies or reports as stalled.
type stay struct{}

func (stay) Describe() framework.Description {
	return framework.Description{Name: "stay", Version: "1", Summary: "keeps the starting point"}
}

func (stay) Solve(ctx context.Context, game framework.Instance, task framework.Task) (framework.Outcome, error) {
	response, err := game.Respond(ctx, framework.Query{Decision: task.Start})
	if err != nil {
		return framework.Outcome{}, err
	}
	if response.Failure != nil {
		return framework.Outcome{Status: framework.Stalled, Message: response.Failure.Error()}, nil
	}
	err = task.Record(framework.Iterate{Decision: task.Start, Objective: response.Objective})
	return framework.Outcome{
		Status: framework.Stalled, Message: "it never moves",
		Point: framework.Point{Decision: task.Start, Concept: framework.Stackelberg},
	}, err
}

// This is the main function of a program built as gsesim-solver-stay.
func ExampleServeSolver() {
	plugin.ServeSolver(stay{})
}
