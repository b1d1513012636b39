package main

import (
	"context"

	"github.com/gsesim/gsesim/framework"
)

type general struct{}

func (g *instance) respondByThePaper(context.Context, framework.Query) (framework.Response, error) {
	return framework.Response{}, framework.Errorf(framework.ErrUnsupported, "", "needs the general engine")
}
