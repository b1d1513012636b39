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
	f.assemble(w.tangents, func(v *split) {
		v.rows, v.columns = v.loadTerms(v.rows, live), v.priceTerms(v.columns, priced)
		for j := range v.columns {
			v.columns[j].factor = -v.columns[j].factor
		}
	})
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

// addVehicleBends adds the shares' ramps. A share in the band adds
// worth·bend·(δc − mean δc)².
func (f *followers) addVehicleBends(half dense.Matrix, adjoint []float64, live, priced layout) {
	f.sumSplits(half.Data, func(v *split) {
		sum, bent := 0.0, false
		for j, worth := range v.worth(adjoint) {
			v.own[j] = max(0, worth) * f.smoothing.shares.bend(v.slopes[j]) / 2
			sum, bent = sum+v.own[j], bent || v.own[j] != 0
		}
		if !bent {
			return
		}
		v.rows, v.columns = v.rows[:0], v.demandTerms(v.columns, live, f.binding)
		for j, c := range v.columns {
			v.rows = append(v.rows, c)
			last := j+1 == len(v.columns) || v.columns[j+1].slot != c.slot
			if price := priced[v.stations[c.slot]]; last && price >= 0 {
				v.rows = append(v.rows, term{int32(len(f.live)) + price, c.slot, v.price})
			}
		}
		v.columns = append(v.columns[:0], v.rows...)
		for j, slope := range v.slopes {
			v.across[j] = 2*v.own[j] - sum*slope/v.total
		}
		v.addBlock(half.Stride, v.own, v.across)
	})
}
