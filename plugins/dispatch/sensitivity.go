package main

import (
	"github.com/gsesim/gsesim/internal/numeric/dense"
)

// predict moves the demands along their tangent to where new prices put them.
func (f *followers) predict(price []float64) {
	change := make([]float64, len(price))
	for m, p := range price {
		change[m] = f.signals.price[m] - p
	}
	size := dense.MaxAbs(change) * f.meanPrice
	if size == 0 {
		return
	}
	pushed, step := make([]float64, len(f.demand)), make([]float64, len(f.demand))
	f.multiply(pushed, nil, change, 0)
	for _, k := range f.live {
		step[k] = pushed[k]
	}
	// A nearly singular matrix can predict a leap that no price explains.
	if f.solveLinear(step, leastDamping, false, 1e-2) && dense.MaxAbs(step) <= 20*size {
		dense.AddScaled(f.demand, 1, step)
	}
}

// adjoint returns λ with Jᵀλ = ∂objective/∂demand, or nil if J is singular. The
// objective's total derivative is then that of objective − λ·residual with the
// demands held still. On request it leaves current factors behind.
func (f *followers) adjoint(factored bool) []float64 {
	if factored && !f.factor(leastDamping) {
		return nil
	}
	adjoint := make([]float64, len(f.demand))
	for m, target := range f.stations.target {
		adjoint[m] = 2 * (f.signals.count[m] - target) * (1 - f.binding[m])
	}
	if !f.solveLinear(adjoint, leastDamping, true, 1e-6) {
		return nil
	}
	return adjoint
}

func (f *followers) gradient(pulled pulled) []float64 {
	gradient := make([]float64, f.stations.size)
	for m := range gradient {
		_, _, _, price := pulled.at(m)
		gradient[m] = -price
	}
	return gradient
}
