package main

import "github.com/gsesim/gsesim/internal/numeric/dense"

// exchange says how much load moves between two stations as a signal at one of them
// changes. It has the places that move for a unit of count, toll, surcharge and
// price, and then the energy that moves for the same four.
//
// A split vehicle moves w_a·w_b/Σw of itself for a unit of cost, and as much either
// way. So one sum for each pair of stations gives every first derivative.
type exchange [8]float64

const (
	byCount = iota
	byToll
	bySurcharge
	byPrice
	ofEnergy
)

// exchanges has an exchange for each pair of stations a > b, at a(a−1)/2 + b.
type exchanges struct {
	sums []float64
	// current is set while the sums are those of the latest pass.
	current bool
	// away is the work space for each station's sum over all others.
	away []exchange
}

func (f *followers) sumExchanges() {
	e, m := &f.exchanges, f.stations.size
	if e.current {
		return
	}
	e.sums, e.current = dense.Resize(e.sums, len(exchange{})*m*(m-1)/2), true
	f.sumSplits(e.sums, func(v *split) {
		t, each := v.taste, 1/v.total
		energy := each * t.energy
		v.moved = exchange{
			each, each * t.toll, each * t.surcharge, each * t.price,
			energy, energy * t.toll, energy * t.surcharge, energy * t.price,
		}
		addPairs(v.sum, v.stations, v.slopes, &v.moved)
	})
}

// eachExchange visits the blocks of the derivative of the negated load at station
// a by the signals at station b, each of which is sign·moved.
func (f *followers) eachExchange(visit func(a, b int, sign float64, moved *exchange)) {
	f.sumExchanges()
	e := &f.exchanges
	e.away = dense.Resize(e.away, f.stations.size)
	sums := e.sums
	for a := range e.away {
		for b := range a {
			moved := (*exchange)(sums)
			if sums = sums[len(moved):]; moved[byCount] == 0 {
				continue
			}
			visit(a, b, -1, moved)
			visit(b, a, -1, moved)
			for k, amount := range moved {
				e.away[a][k] += amount
				e.away[b][k] += amount
			}
		}
	}
	for a := range e.away {
		visit(a, a, 1, &e.away[a])
	}
}

// byDemands writes the derivative of the negated load by the live unknowns.
func (f *followers) byDemands(dst dense.Matrix, live layout) {
	m := f.stations.size
	f.eachExchange(func(a, b int, sign float64, moved *exchange) {
		write := func(row []float64, moved []float64) {
			row[b] = sign * ((1-f.binding[b])*moved[byCount] + f.binding[b]*moved[byToll])
			if column := live[m+b]; column >= 0 {
				row[column] = sign * f.binding[m+b] * moved[bySurcharge]
			}
		}
		write(dst.Data[a*dst.Stride:], moved[:ofEnergy])
		if row := live[m+a]; row >= 0 {
			write(dst.Data[int(row)*dst.Stride:], moved[ofEnergy:])
		}
	})
}

// byPrices writes the derivative of the live loads by some prices.
func (f *followers) byPrices(dst dense.Matrix, live, priced layout) {
	f.eachExchange(func(a, b int, sign float64, moved *exchange) {
		if column := priced[b]; column >= 0 {
			dst.Row(a)[column] = -sign * moved[byPrice]
			if row := live[f.stations.size+a]; row >= 0 {
				dst.Row(int(row))[column] = -sign * moved[ofEnergy+byPrice]
			}
		}
	})
}
