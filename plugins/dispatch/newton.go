package main

import (
	"context"
	"math"
	"slices"

	"github.com/gsesim/gsesim/internal/numeric/dense"
)

// solve finds the equilibrium at these prices, smoothed over a width, and
// reports whether it did. It may leave a residual of up to loose. It tries ever
// slower and safer methods.
func (f *followers) solve(ctx context.Context, price []float64, width, loose float64) bool {
	target := f.asked(width)
	if f.solved && f.smoothing == target && f.loose <= loose && slices.Equal(price, f.signals.price[:len(price)]) {
		return true
	}
	warm := f.solved
	if warm {
		f.predict(price)
	}
	copy(f.signals.price, price)
	f.smoothing, f.loose = target, loose
	f.solved = warm && f.newton(ctx, 80, 0) || f.tighten(ctx, width) || ctx.Err() == nil && f.relax(ctx, width)
	return f.solved
}

// tighten follows the equilibrium from a heavily smoothed game, in which every
// full station has split vehicles to answer its multiplier, down to the width.
func (f *followers) tighten(ctx context.Context, width float64) bool {
	f.spreadEvenly()
	reached, ratio, floor := math.Inf(1), 0.1, 0.02
	saved := slices.Clone(f.demand)
	next := max(0.01*f.incentive, 0.1, width)
	for range 40 {
		f.smoothing = f.asked(width)
		loose := 0.0
		if next > width {
			f.smoothing, loose = smoothingOver(next), 0.01*min(next, 1)
		}
		if f.newton(ctx, 300, loose) {
			if next == width {
				return true
			}
			reached = next
			copy(saved, f.demand)
		} else {
			copy(f.demand, saved)
			floor /= 30
			if ratio = math.Sqrt(ratio); ratio > 0.7 || ctx.Err() != nil {
				return false
			}
			if math.IsInf(reached, 1) {
				next *= 10
				continue
			}
		}
		if next = reached * ratio; next < max(width, floor) {
			next = width
		}
	}
	return false
}

// converged judges the residual. At the floor that rounding sets, a step that
// fails to halve it ends the solve too.
func (f *followers) converged(size, before, loose float64) bool {
	noise := f.noise()
	return size <= max(noise, loose, f.loose) || size <= 100*noise && size > before/2
}

// newton runs the semismooth Newton method for about so many passes.
//
// A full station without a split vehicle makes the matrix singular, so the
// multipliers are damped in proportion to the residual. They then move by about
// the stride, which adapts to how far the steps get.
func (f *followers) newton(ctx context.Context, passes int, loose float64) bool {
	if ctx.Err() != nil {
		return false
	}
	last := f.passes + passes
	stride, before := max(1, 0.1*f.incentive), math.Inf(1)
	step, from := make([]float64, len(f.demand)), make([]float64, len(f.demand))
	f.evaluate()
	for ctx.Err() == nil {
		size := dense.MaxAbs(f.residual)
		if f.converged(size, before, loose) {
			return true
		}
		if f.passes >= last {
			return false
		}
		// Close to the answer, damping would only cost a step.
		near := size < 0.1*min(before, 1) && f.direction(step, 0) && dense.MaxAbs(step) <= stride/10
		if !near && !f.direction(step, size/stride) {
			return false
		}
		copy(from, f.demand)
		if length := f.search(ctx, from, step); length == 1 {
			stride *= 2
		} else {
			stride = max(min(stride, 2*length*dense.MaxAbs(step)), stride/10)
		}
		before = size
	}
	return false
}

// direction writes the damped Newton step.
func (f *followers) direction(step []float64, damping float64) bool {
	clear(step)
	dense.AddScaled(step, -1, f.residual)
	size := dense.MaxAbs(f.residual)
	return f.solveLinear(step, max(damping, leastDamping), false, min(0.02, max(size, 0.3*max(f.noise(), f.loose)/size)))
}

// search moves along a step, and returns the share of it taken.
//
// With equal congestion weights the residual is the gradient of a convex
// function, and otherwise nearly so. The search looks for where that function
// levels off along the step. Unlike the residual's norm, this does not jam at
// corners, and it crosses flat stretches.
func (f *followers) search(ctx context.Context, from, step []float64) float64 {
	start, size := dense.Dot(step, f.residual), dense.Norm(f.residual)
	low, high, atLow := 0.0, 1.0, start
	for length, try := 1.0, 0; ; try++ {
		copy(f.demand, from)
		dense.AddScaled(f.demand, length, step)
		f.evaluate()
		slope, norm := dense.Dot(step, f.residual), dense.Norm(f.residual)
		if norm <= (1-0.3*length)*size || norm <= 100*f.noise() || try == 8 || ctx.Err() != nil {
			return length
		}
		if start >= 0 {
			length /= 3
			continue
		}
		if math.Abs(slope) <= -0.5*start || slope < 0 && (length == 1 || try >= 2) {
			return length
		}
		if slope < 0 {
			low, atLow = length, slope
			length = (low + high) / 2
			continue
		}
		high = length
		length = high - slope/f.bendAlong(step)
		if !(length > low+0.02*(high-low) && length < high) {
			length = low + (high-low)*min(max(atLow/(atLow-slope), 0.1), 0.5)
		}
	}
}

// bendAlong is stepᵀ·J·step.
func (f *followers) bendAlong(step []float64) float64 {
	product := make([]float64, len(step))
	f.multiply(product, step, nil, 0)
	return dense.Dot(step, product)
}

// relax lets the demands drift against their residuals, in implicit steps that
// lengthen while the linear model holds (pseudo-transient continuation). The
// game is not monotone, so a branch of equilibria can end, and Newton's method
// with it. The drift carries on to another branch.
func (f *followers) relax(ctx context.Context, width float64) bool {
	f.smoothing = f.asked(width)
	step, from := make([]float64, len(f.demand)), make([]float64, len(f.demand))
	old := make([]float64, len(f.demand))
	damping, before := 1.0, math.Inf(1)
	f.evaluate()
	for range 3000 {
		size := dense.MaxAbs(f.residual)
		if f.converged(size, before, 0) {
			return true
		}
		if ctx.Err() != nil || math.IsNaN(size) {
			break
		}
		if !f.direction(step, damping) {
			damping *= 4
			continue
		}
		copy(from, f.demand)
		copy(old, f.residual)
		dense.AddScaled(f.demand, 1, step)
		f.evaluate()
		switch growth := dense.Norm(f.residual) / dense.Norm(old); {
		case growth > 2 || dense.Dot(step, old) > 0 && growth > 0.9:
			damping *= 4
			copy(f.demand, from)
			f.evaluate()
			before = math.Inf(1)
		case dense.Dot(step, f.residual) > -0.5*dense.Dot(step, old) && growth > 0.9:
			damping, before = damping*2, size
		default:
			damping, before = max(damping/2, leastDamping), size
		}
	}
	return false
}
