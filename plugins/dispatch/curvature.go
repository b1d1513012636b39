package main

import (
	"github.com/gsesim/gsesim/internal/numeric/dense"
	"github.com/gsesim/gsesim/internal/numeric/parallel"
)

// hessianWork is the work space of curvature.
type hessianWork struct {
	tangents, half, product dense.Matrix
}

// curvature returns the convex part of the objective's Hessian in some prices,
// from current factors. With D the derivative of (demands, prices) by those prices,
// the Hessian is DᵀQD, where Q is that of objective − λ·residual: the Gauss-Newton
// part, and a term for each ramp within its band. The concave ramps are left out.
// They never stop a step, and the damping that they would force slows every step.
func (f *followers) curvature(adjoint []float64, pulled pulled, prices []int) []float64 {
	n, free, w := len(f.live), len(prices), &f.hessian
	live, priced := newLayout(len(f.demand), f.live), newLayout(f.stations.size, prices)
	w.tangents.Reset(n, free)
	f.byPrices(w.tangents, live, priced)
	f.linear.lu.SolveMatrix(w.tangents)

	// Q = half + halfᵀ, with the demands first and then the prices.
	w.half.Reset(n+free, n+free)
	f.addStationBends(w.half, adjoint, pulled)
	f.addVehicleBends(w.half, adjoint, live, priced)
	w.product.Reset(n+free, free)
	multiplyRow := func(i int) {
		row := w.product.Row(i)
		copy(row, w.half.Row(i)[n:])
		for j, entry := range w.half.Row(i)[:n] {
			if entry != 0 {
				dense.AddScaled(row, entry, w.tangents.Row(j))
			}
		}
	}
	if n > smallUnknowns/2 {
		parallel.For(n+free, multiplyRow)
	} else {
		for i := range n + free {
			multiplyRow(i)
		}
	}
	hessian := dense.Matrix{Rows: free, Cols: free, Stride: free, Data: make([]float64, free*free)}
	copy(hessian.Data, w.product.Data[n*free:])
	hessian.AddTransposedProduct(1, w.tangents, w.product.Slice(0, n, 0, free))
	for i := range free {
		for j := range i + 1 {
			sum := hessian.Data[i*free+j] + hessian.Data[j*free+i]
			hessian.Data[i*free+j], hessian.Data[j*free+i] = sum, sum
		}
	}
	return hessian.Data
}

// addStationBends adds the objective's squares and the limits' ramps.
func (f *followers) addStationBends(half dense.Matrix, adjoint []float64, pulled pulled) {
	m := f.stations.size
	for place, k := range f.live {
		// worth is the derivative by the multiplier, as it displaces the amount used.
		count, toll, surcharge, _ := pulled.at(k % m)
		worth, square := adjoint[k]-surcharge, 0.0
		if k < m {
			worth = adjoint[k] + count - toll - 2*(f.signals.count[k]-f.stations.target[k])
			square = (1 - f.binding[k]) * (1 - f.binding[k])
		}
		half.Row(place)[place] += square + max(0, worth)*f.smoothing.limits.bend(f.binding[k])/2
	}
}

// term ties a row and column of the Hessian to one of a vehicle's stations.
type term struct {
	index, slot int32
	// factor is the derivative of the cost there, and ofMean that of the mean cost.
	factor, ofMean float64
}

// costTerms lists how the live unknowns and some prices enter the vehicle's costs.
func (f *followers) costTerms(v *split, live, priced layout) []term {
	terms, m := v.terms[:0], int32(f.stations.size)
	for slot, k := range v.stations {
		add := func(index int32, factor float64) {
			terms = append(terms, term{index, int32(slot), factor, factor * v.slopes[slot] / v.total})
		}
		add(k, 1+f.binding[k]*(v.toll-1))
		if live[m+k] >= 0 {
			add(live[m+k], f.binding[m+k]*v.surcharge)
		}
		if priced[k] >= 0 {
			add(int32(len(f.live))+priced[k], v.price)
		}
	}
	v.terms = terms
	return terms
}

// addVehicleBends adds the shares' ramps. A share in the band adds
// worth·bend·(δc − mean δc)².
func (f *followers) addVehicleBends(half dense.Matrix, adjoint []float64, live, priced layout) {
	f.sumSplits(half.Data, func(v *split) {
		sum := 0.0
		for j, worth := range v.worth(adjoint) {
			v.own[j] = max(0, worth) * f.smoothing.shares.bend(v.slopes[j]) / 2
			sum += v.own[j]
		}
		if sum == 0 {
			return
		}
		terms, from := f.costTerms(v, live, priced), 0
		for j, r := range terms {
			if r.slot != terms[from].slot {
				from = j
			}
			row, own := v.sum[int(r.index)*half.Stride:][:half.Stride], v.own[r.slot]*r.factor
			for k := from; own != 0 && k < len(terms) && terms[k].slot == r.slot; k++ {
				row[terms[k].index] += own * terms[k].factor
			}
			across := sum*r.ofMean - 2*own
			for k := range terms {
				row[terms[k].index] += across * terms[k].ofMean
			}
		}
	})
}
