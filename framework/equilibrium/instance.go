package equilibrium

import (
	"context"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/framework/model"
)

// New turns a stated game into an instance with every optional capability but
// curvature. The statement must not change afterwards. A mistake in it, or a
// game beyond the engine's limits, is an error of kind framework.ErrBadInput.
func New(game *model.Game) (framework.Instance, error) {
	if err := game.Err(); err != nil {
		return nil, framework.Errorf(framework.ErrBadInput, "", "%v", err)
	}
	return nil, framework.Errorf(framework.ErrUnsupported, "", "the engine cannot solve stated games yet")
}

// CheckGradient compares an instance's gradients with finite differences at
// sampled decisions. It passes over kinks and decisions without an equilibrium.
func CheckGradient(ctx context.Context, game framework.Instance, seed int64, samples int) (framework.Finding, error) {
	return framework.Finding{Condition: "exact gradient", Skipped: true, Detail: "not available yet"}, ctx.Err()
}
