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
	if f.solveLinear(step, leastDamping, false, 1e-4) && dense.MaxAbs(step) <= 20*size {
		dense.AddScaled(f.demand, 1, step)
	}
}

// adjoint returns λ with Jᵀλ = ∂objective/∂demand, or nil if J is singular. The
// objective's total derivative is then that of objective − λ·residual with the
// demands held still.
func (f *followers) adjoint() []float64 {
	adjoint := make([]float64, len(f.demand))
	for m, target := range f.stations.target {
		adjoint[m] = 2 * (f.signals.count[m] - target) * (1 - f.binding[m])
	}
	if !f.solveLinear(adjoint, leastDamping, true, 1e-11) {
		return nil
	}
	return adjoint
}

func (f *followers) gradient(adjoint []float64) []float64 {
	gradient := make([]float64, f.stations.size)
	for m, pulled := range f.pullBack(adjoint) {
		gradient[m] = -pulled[3]
	}
	return gradient
}

// curvature returns the objective's Hessian in some prices, or nil if J is
// singular. With D the derivative of (demands, prices) by those prices, it is
// DᵀQD, where Q is the Hessian of objective − λ·residual. Outside the bands only
// the Gauss-Newton part of Q is left.
func (f *followers) curvature(adjoint []float64, prices []int) []float64 {
	if !f.factor(leastDamping) {
		return nil
	}
	n, free, l := len(f.live), len(prices), &f.linear
	live, priced := newLayout(len(f.demand), f.live, 0), newLayout(f.stations.size, prices, n)
	// The top right corner of half first holds ∂residual/∂price, then Q's own.
	half, d, product := &f.work[0], &f.work[1], &f.work[2]
	half.Reset(n+free, n+free)
	f.eachSplit(func(t *taste, stations []int32, slopes []float64, total float64) {
		l.rows, l.columns = f.loadTerms(l.rows[:0], live, t, stations), f.costTerms(l.columns[:0], nil, priced, t, stations)
		addVehicle(*half, l.rows, l.columns, slopes, slopes, slopes, total)
	})
	d.Reset(n+free, free)
	for i := range n {
		dense.AddScaled(d.Row(i), -1, half.Row(i)[n:])
		clear(half.Row(i)[n:])
	}
	for j := range free {
		d.Row(n + j)[j] = 1
	}
	tangents := d.Slice(0, n, 0, free)
	l.lu.SolveMatrix(tangents)

	f.addStationBends(*half, adjoint)
	f.addVehicleBends(*half, adjoint, live, priced)
	product.Reset(n+free, free)
	for i := range half.Rows {
		row := product.Row(i)
		copy(row, half.Row(i)[n:])
		for j, entry := range half.Row(i)[:n] {
			if entry != 0 {
				dense.AddScaled(row, entry, d.Row(j))
			}
		}
	}
	hessian := dense.Matrix{Rows: free, Cols: free, Stride: free, Data: make([]float64, free*free)}
	copy(hessian.Data, product.Data[n*free:])
	hessian.AddTransposedProduct(1, tangents, product.Slice(0, n, 0, free))
	for i := range free {
		for j := range i + 1 {
			sum := hessian.Row(i)[j] + hessian.Row(j)[i]
			hessian.Row(i)[j], hessian.Row(j)[i] = sum, sum
		}
	}
	return hessian.Data
}

// addStationBends adds the objective's squares and the limits' ramps to half,
// where Q = half + halfᵀ.
func (f *followers) addStationBends(half dense.Matrix, adjoint []float64) {
	m, pulled := f.stations.size, f.pullBack(adjoint)
	for place, k := range f.live {
		// worth is the derivative by the multiplier, as it displaces the amount used.
		worth, square := adjoint[k], 0.0
		if k < m {
			worth += pulled[k][0] - pulled[k][1] - 2*(f.signals.count[k]-f.stations.target[k])
			square = (1 - f.binding[k]) * (1 - f.binding[k])
		} else {
			worth -= pulled[k-m][2]
		}
		half.Row(place)[place] += square + worth*f.smoothing.limits.bend(f.binding[k])/2
	}
}

// addVehicleBends adds the shares' ramps to half. A share in the band adds
// worth·bend·(δc − mean δc)².
func (f *followers) addVehicleBends(half dense.Matrix, adjoint []float64, live, priced layout) {
	l, own, across := &f.linear, make([]float64, f.stations.size), make([]float64, f.stations.size)
	f.eachSplit(func(t *taste, stations []int32, slopes []float64, total float64) {
		sum, bent := 0.0, false
		for j, worth := range f.worth(adjoint, t, stations, slopes, total) {
			own[j] = worth * f.smoothing.shares.bend(slopes[j]) / 2
			sum, bent = sum+own[j], bent || own[j] != 0
		}
		if !bent {
			return
		}
		for j, slope := range slopes {
			across[j] = 2*own[j] - sum*slope/total
		}
		l.rows = f.costTerms(l.rows[:0], live, priced, t, stations)
		l.columns = append(l.columns[:0], l.rows...)
		addVehicle(half, l.rows, l.columns, own, across, slopes, total)
	})
}
