package main

import "github.com/gsesim/gsesim/internal/numeric/dense"

// A split vehicle whose shares have slopes w answers a change δc in its costs with
//
//	δx = −w∘(δc − w·δc/Σw).
//
// Summed over the vehicles, that gives every derivative of the residual.

// eachSplit visits the split vehicles in order. total is the sum of the slopes.
func (f *followers) eachSplit(visit func(t *taste, stations []int32, slopes []float64, total float64)) {
	for k := range f.blocks {
		splits := &f.blocks[k].splits
		for row := range splits.vehicles {
			i, stations, slopes := splits.row(row)
			total := 0.0
			for _, slope := range slopes {
				total += slope
			}
			visit(&f.taste[i], stations, slopes, total)
		}
	}
}

// diagonal is the derivative of unknown k's own amount, with the damping.
func (f *followers) diagonal(k int, damping float64) float64 {
	return 1 - f.binding[k] + damping*f.binding[k]
}

// multiply writes the change in the residual from changes in the demands and
// the prices. Either may be nil.
func (f *followers) multiply(dst, demand, price []float64, damping float64) {
	m := f.stations.size
	change := dense.Resize(f.linear.byStation, m) // count, toll, surcharge, price
	f.linear.byStation = change
	clear(dst)
	for k, v := range demand {
		dst[k] = f.diagonal(k, damping) * v
		if k < m {
			change[k][0], change[k][1] = (1-f.binding[k])*v, f.binding[k]*v
		} else {
			change[k-m][2] = f.binding[k] * v
		}
	}
	for k, v := range price {
		change[k][3] = v
	}
	cost := f.blocks[0].cost
	f.eachSplit(func(t *taste, stations []int32, slopes []float64, total float64) {
		mean := 0.0
		for j, k := range stations {
			c := &change[k]
			cost[j] = c[0] + t.toll*c[1] + t.surcharge*c[2] + t.price*c[3]
			mean += slopes[j] * cost[j]
		}
		mean /= total
		for j, k := range stations {
			lost := slopes[j] * (cost[j] - mean)
			dst[k] += lost
			dst[m+int(k)] += lost * t.energy
		}
	})
}

// pullBack returns the derivatives of −weights·load by each station's count,
// toll, surcharge and price. The result is valid until the next product.
func (f *followers) pullBack(weights []float64) [][4]float64 {
	pulled := dense.Resize(f.linear.byStation, f.stations.size)
	f.linear.byStation = pulled
	f.eachSplit(func(t *taste, stations []int32, slopes []float64, total float64) {
		for j, worth := range f.worth(weights, t, stations, slopes, total) {
			p, lost := &pulled[stations[j]], slopes[j]*worth
			p[0] += lost
			p[1] += lost * t.toll
			p[2] += lost * t.surcharge
			p[3] += lost * t.price
		}
	})
	return pulled
}

// worth returns the weighted load of a vehicle at each of its stations, less the
// mean by slope.
func (f *followers) worth(weights []float64, t *taste, stations []int32, slopes []float64, total float64) []float64 {
	worth, mean := f.blocks[0].cost[:len(stations)], 0.0
	for j, k := range stations {
		worth[j] = weights[k] + t.energy*weights[f.stations.size+int(k)]
		mean += slopes[j] * worth[j]
	}
	mean /= total
	for j := range worth {
		worth[j] -= mean
	}
	return worth
}

// multiplyTransposed is the transpose of multiply in the demands.
func (f *followers) multiplyTransposed(dst, weights []float64, damping float64) {
	m := f.stations.size
	for k, p := range f.pullBack(weights) {
		dst[k] = f.diagonal(k, damping)*weights[k] + (1-f.binding[k])*p[0] + f.binding[k]*p[1]
		dst[m+k] = f.diagonal(m+k, damping)*weights[m+k] + f.binding[m+k]*p[2]
	}
}

// term ties a row or column of a matrix to one of a vehicle's stations.
type term struct {
	index, slot int32
	factor      float64
}

// layout gives the place in a matrix of each unknown, or −1.
type layout []int32

func newLayout(size int, members []int, offset int) layout {
	l := make(layout, size)
	for k := range l {
		l[k] = -1
	}
	for place, k := range members {
		l[k] = int32(offset + place)
	}
	return l
}

// loadTerms appends how a vehicle's shares enter the live residuals.
func (f *followers) loadTerms(terms []term, live layout, t *taste, stations []int32) []term {
	for slot, k := range stations {
		terms = append(terms, term{k, int32(slot), 1})
		if e := live[f.stations.size+int(k)]; e >= 0 {
			terms = append(terms, term{e, int32(slot), t.energy})
		}
	}
	return terms
}

// costTerms appends how the live unknowns and some prices enter a vehicle's costs.
// Either layout may be nil.
func (f *followers) costTerms(terms []term, live, prices layout, t *taste, stations []int32) []term {
	for slot, k := range stations {
		if live != nil {
			terms = append(terms, term{k, int32(slot), 1 + f.binding[k]*(t.toll-1)})
			if e := f.stations.size + int(k); live[e] >= 0 {
				terms = append(terms, term{live[e], int32(slot), f.binding[e] * t.surcharge})
			}
		}
		if prices != nil && prices[k] >= 0 {
			terms = append(terms, term{prices[k], int32(slot), t.price})
		}
	}
	return terms
}

// addVehicle adds diag(own) − across·slopesᵀ/total to a matrix, through the
// terms of its rows and columns, both in the order of their slots. It uses up the
// columns' factors.
func addVehicle(dst dense.Matrix, rows, columns []term, own, across, slopes []float64, total float64) {
	from := 0
	for _, r := range rows {
		for from < len(columns) && columns[from].slot < r.slot {
			from++
		}
		for j := from; j < len(columns) && columns[j].slot == r.slot; j++ {
			dst.Data[int(r.index)*dst.Stride+int(columns[j].index)] += r.factor * own[r.slot] * columns[j].factor
		}
	}
	for j, c := range columns {
		columns[j].factor *= slopes[c.slot] / total
	}
	for _, r := range rows {
		row, others := dst.Row(int(r.index)), r.factor*across[r.slot]
		for _, c := range columns {
			row[c.index] -= others * c.factor
		}
	}
}
