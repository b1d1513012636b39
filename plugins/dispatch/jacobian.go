package main

import (
	"github.com/gsesim/gsesim/internal/numeric/dense"
	"github.com/gsesim/gsesim/internal/numeric/parallel"
)

// A split vehicle whose shares have slopes w answers a change δc in its costs with
//
//	δx = −w∘(δc − w·δc/Σw).
//
// Summed over the vehicles, that gives every derivative of the residual.

// split is a split vehicle, with work space for whoever visits it.
type split struct {
	*taste
	stations []int32
	slopes   []float64
	total    float64 // of the slopes

	scratch, own []float64
	terms        []term
	moved        exchange
	// sum is where the visitor adds the vehicle's part.
	sum, spare []float64
}

// entries counts the stations of all split vehicles.
func (f *followers) entries() (count int) {
	for k := range f.blocks {
		count += len(f.blocks[k].splits.stations)
	}
	return count
}

// sumSplits adds the split vehicles' parts to sum. The work is shared out by its
// size, never by the number of cores, and each share has a sum of its own.
func (f *followers) sumSplits(sum []float64, add func(v *split)) {
	const entriesEach, mostShares = 20_000, 8
	shares := min(f.entries()/max(entriesEach, len(sum)/40), mostShares, len(f.blocks))
	if shares = max(1, shares&^1); len(sum) > 1<<19 {
		shares = min(shares, 2)
	}
	for m := f.stations.size; len(f.visitors) < shares; {
		f.visitors = append(f.visitors, &split{scratch: make([]float64, m), own: make([]float64, m)})
	}
	parallel.For(shares, func(share int) {
		v := f.visitors[share]
		if v.sum = sum; share > 0 {
			v.spare = dense.Resize(v.spare, len(sum))
			v.sum = v.spare
		}
		for k := share; k < len(f.blocks); k += shares {
			splits := &f.blocks[k].splits
			for row := range splits.vehicles {
				i, stations, slopes := splits.row(row)
				total := 0.0
				for _, slope := range slopes {
					total += slope
				}
				v.taste, v.stations, v.slopes, v.total = &f.taste[i], stations, slopes, total
				add(v)
			}
		}
	})
	for _, v := range f.visitors[1:shares] {
		dense.AddScaled(sum, 1, v.sum)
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
	f.sumSplits(dst, func(v *split) {
		t, mean, cost, slopes := *v.taste, 0.0, v.scratch[:len(v.stations)], v.slopes[:len(v.stations)]
		for j, k := range v.stations {
			c := &change[k]
			cost[j] = c[0] + t.toll*c[1] + t.surcharge*c[2] + t.price*c[3]
			mean += slopes[j] * cost[j]
		}
		mean /= v.total
		count, energy := v.sum[:m], v.sum[m:]
		for j, k := range v.stations {
			lost := slopes[j] * (cost[j] - mean)
			count[k] += lost
			energy[k] += lost * t.energy
		}
	})
}

// pulled holds derivatives by each station's signals.
type pulled []float64

func (p pulled) at(station int) (count, toll, surcharge, price float64) {
	return p[4*station], p[4*station+1], p[4*station+2], p[4*station+3]
}

// pullBack returns the derivatives of −weights·load.
func (f *followers) pullBack(weights []float64) pulled {
	sum := make(pulled, 4*f.stations.size)
	f.sumSplits(sum, func(v *split) {
		t := *v.taste
		for j, worth := range v.worth(weights) {
			p, lost := (*[4]float64)(v.sum[4*v.stations[j]:]), v.slopes[j]*worth
			p[0] += lost
			p[1] += lost * t.toll
			p[2] += lost * t.surcharge
			p[3] += lost * t.price
		}
	})
	return sum
}

// worth returns the vehicle's weighted load at each of its stations, less the mean
// by slope.
func (v *split) worth(weights []float64) []float64 {
	worth, mean, byEnergy := v.scratch[:len(v.stations)], 0.0, weights[len(weights)/2:]
	for j, k := range v.stations {
		worth[j] = weights[k] + v.energy*byEnergy[k]
		mean += v.slopes[j] * worth[j]
	}
	mean /= v.total
	for j := range worth {
		worth[j] -= mean
	}
	return worth
}

// multiplyTransposed is the transpose of multiply in the demands.
func (f *followers) multiplyTransposed(dst, weights []float64, damping float64) {
	m, pulled := f.stations.size, f.pullBack(weights)
	for k := range m {
		count, toll, surcharge, _ := pulled.at(k)
		dst[k] = f.diagonal(k, damping)*weights[k] + (1-f.binding[k])*count + f.binding[k]*toll
		dst[m+k] = f.diagonal(m+k, damping)*weights[m+k] + f.binding[m+k]*surcharge
	}
}
