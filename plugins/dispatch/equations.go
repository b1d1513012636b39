package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gsesim/gsesim/internal/numeric/dense"
)

// followers holds the equations of the variational equilibrium, and one lane's
// place in them.
//
// Each station has two unknowns, a demand for places and a demand for energy. Up
// to its limit a demand is the amount used, and beyond it the excess is the
// multiplier (Robinson's normal map). So complementarity always holds, and what
// is left to solve is that the amounts equal what the vehicles bring:
//
//	demand − ramp(demand − limit) − load = 0.
//
// Vectors hold all stations' places, then all stations' energy.
type followers struct {
	*crowd
	smoothing smoothing
	signals   signals
	limit     []float64

	demand, residual []float64
	// binding is the ramp's slope at each demand: 0 when slack, 1 when full.
	binding []float64
	// live lists the unknowns that matter: all places, and the energy at or
	// beyond its limit.
	live []int

	// solved is set while demand is the equilibrium of signals.price, to within loose.
	loose     float64
	solved    bool
	linear    linear
	exchanges exchanges
	visitors  []*split
	hessian   hessianWork
}

func newFollowers(c *city) *followers {
	m := c.stations.size
	f := &followers{
		crowd: newCrowd(c), signals: newSignals(m), limit: slices.Concat(c.stations.capacity, c.stations.energyLimit),
		demand: make([]float64, 2*m), residual: make([]float64, 2*m), binding: make([]float64, 2*m),
	}
	for k := m; k < 2*m; k++ {
		f.limit[k] /= c.energyUnit
	}
	return f
}

// spreadEvenly is the cold start. The demands make up for the prices, so that the
// typical vehicle goes to its nearest station and none is left far out of reach.
func (f *followers) spreadEvenly() {
	clear(f.demand)
	price := f.signals.price[:f.stations.size]
	mean := stat.Mean(price, nil)
	for m, p := range price {
		f.demand[m] = float64(f.vehicles.size)/float64(len(price)) + f.meanPrice*(mean-p)
	}
}

// used splits unknown k into the amount used and the multiplier.
func (f *followers) used(k int) (amount, multiplier float64) {
	multiplier, f.binding[k] = f.smoothing.limits.ramp(f.demand[k] - f.limit[k])
	if f.binding[k] == 1 {
		return f.limit[k], multiplier
	}
	return f.demand[k] - multiplier, multiplier
}

// evaluate takes one pass at the current demand, and sets the residual.
func (f *followers) evaluate() {
	m, s := f.stations.size, &f.signals
	f.live = f.live[:0]
	for k := range m {
		s.count[k], s.toll[k] = f.used(k)
		f.residual[m+k], s.surcharge[k] = f.used(m + k)
		f.live = append(f.live, k)
	}
	f.pass(s, f.smoothing.shares)
	f.linear.current, f.exchanges.current = false, false
	for k := range m {
		f.residual[k] = s.count[k] - f.load.count[k]
		e, energy := m+k, f.load.energy[k]
		if s.surcharge[k] > 0 {
			f.residual[e] -= energy
		} else {
			// Nobody sees a slack demand for energy, so it can follow the load at once.
			f.demand[e] = min(energy, f.limit[e]-float64(f.smoothing.limits))
			f.residual[e], f.binding[e] = f.demand[e]-energy, 0
			if f.residual[e] == 0 {
				continue
			}
			f.binding[e] = f.entering(-f.residual[e])
		}
		f.live = append(f.live, e)
	}
}

// entering is the slope to assume for a limit that is about to bind. The true
// one is still zero, and would send the step far past the answer.
func (f *followers) entering(excess float64) float64 {
	if f.smoothing.limits == 0 {
		return 1
	}
	return min(1, excess/(4*float64(f.smoothing.limits)))
}

// noise is the residual that rounding alone leaves.
func (f *followers) noise() float64 {
	size := 1 + f.load.peak + dense.MaxAbs(f.demand)
	return 2e-15 * size * math.Sqrt(4+float64(f.entries())/float64(f.stations.size))
}

// objective is the leader's.
func (f *followers) objective() float64 {
	return f.missedBy(f.signals.count)
}

func (c *city) missedBy(count []float64) float64 {
	sum := 0.0
	for m, target := range c.stations.target {
		sum += (count[m] - target) * (count[m] - target)
	}
	return sum
}

// meanCost is the vehicles' mean objective.
func (f *followers) meanCost() float64 {
	own := f.load.cost - dense.Dot(f.load.count, f.signals.toll) - dense.Dot(f.load.energy, f.signals.surcharge)
	return own * f.tollUnit / float64(f.vehicles.size)
}
