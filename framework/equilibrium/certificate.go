package equilibrium

import (
	"context"

	"github.com/gsesim/gsesim/framework"
)

// Certify judges a point by its concept.
func Certify(ctx context.Context, game framework.Instance, at framework.Point, _ []framework.Witness) (framework.Certificate, error) {
	v, err := game.Verify(ctx, at)
	c := framework.Certificate{Verification: v, Concept: at.Concept}
	c.Passed = err == nil && at.Concept != framework.Stackelberg && len(v.Objections) == 0 &&
		v.FollowerGap.Passed() && v.Violation.Passed() && v.Stationarity.Passed()
	return c, err
}
