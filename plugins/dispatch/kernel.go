package main

import "math"

// The innermost loops over stations. Each has an AVX2 form and this portable twin,
// which gives the same bits. Rows are padded to a multiple of four.

// A kernel that is called through a variable must not be given a local's address,
// which would then escape to the heap.
var arcs, costs, below, sumDepths, addPairs = arcsPortable, costsPortable, belowPortable, sumDepthsPortable, addPairsPortable

func padded(stations int) int { return (stations + 3) &^ 3 }

// arcSeries are the coefficients of asin(√h)/√h in h, highest first.
var arcSeries = [5]float64{35.0 / 1152, 5.0 / 112, 3.0 / 40, 1.0 / 6, 1}

// arcsPortable writes the distances from a point, each chord c stretched to
// c·asin(√h)/√h with h = bend·c².
func arcsPortable(dst []float64, to *[3][]float64, from *[3]float64, bend float64) {
	for m := range dst {
		x, y, z := to[0][m]-from[0], to[1][m]-from[1], to[2][m]-from[2]
		square := math.FMA(z, z, math.FMA(y, y, x*x))
		stretch := arcSeries[0]
		for _, coefficient := range arcSeries[1:] {
			stretch = math.FMA(stretch, square*bend, coefficient)
		}
		dst[m] = math.Sqrt(square) * stretch
	}
}

// costsPortable writes a vehicle's cost at each station, and returns the least.
func costsPortable(dst, distance []float64, s *signals, t *taste) float64 {
	least := math.Inf(1)
	for m := range dst {
		cost := math.FMA(t.price, s.price[m], math.FMA(t.distance, distance[m], s.count[m]))
		dst[m] = math.FMA(t.surcharge, s.surcharge[m], math.FMA(t.toll, s.toll[m], cost))
		least = min(least, dst[m])
	}
	return least
}

// belowPortable lists the stations whose cost is at most a limit, and counts them.
func belowPortable(dst []int32, cost []float64, limit float64) int {
	n := 0
	for m, c := range cost {
		if c <= limit {
			dst[n] = int32(m)
			n++
		}
	}
	return n
}

// depths sums up how far some costs lie below a level. Each depth is split into
// its part within a band and its part beyond.
type depths struct {
	beyond, within, squares float64 // squares are of the parts within
	open, straight          float64 // how many depths are positive, and beyond the band
}

func sumDepthsPortable(d *depths, cost []float64, level, band float64) {
	var lanes [5][4]float64
	for m, c := range cost {
		depth := max(level-c, 0)
		within := min(depth, band)
		lanes[0][m&3] += depth - within
		lanes[1][m&3] += within
		lanes[2][m&3] = math.FMA(within, within, lanes[2][m&3])
		if depth > 0 {
			lanes[3][m&3]++
		}
		if depth > band {
			lanes[4][m&3]++
		}
	}
	fold := func(k int) float64 { return (lanes[k][0] + lanes[k][2]) + (lanes[k][1] + lanes[k][3]) }
	*d = depths{fold(0), fold(1), fold(2), fold(3), fold(4)}
}

// addPairsPortable adds slope·slope·moved to the exchange of each pair of these
// stations, which are in rising order.
func addPairsPortable(sums []float64, stations []int32, slopes []float64, moved *exchange) {
	for j, a := range stations {
		row := sums[len(moved)*int(a)*int(a-1)/2:]
		for k, b := range stations[:j] {
			sum, both := (*exchange)(row[len(moved)*int(b):]), slopes[j]*slopes[k]
			for n, amount := range moved {
				sum[n] = math.FMA(both, amount, sum[n])
			}
		}
	}
}
