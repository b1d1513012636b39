package main

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/internal/numeric/dense"
)

// outcome is everyone's decision, in the game's own units. Its sums come from
// the shares alone, so it can be checked without trusting how it was found.
type outcome struct {
	*city
	price  []float64
	shares []*sparse
	// The multipliers are nil at a Nash point, where each vehicle has its own.
	capacityPrice, energyPrice []float64
	count, energy              []float64
}

func newOutcome(c *city, price []float64, shares []*sparse) *outcome {
	m := c.stations.size
	o := &outcome{city: c, price: slices.Clone(price), shares: shares, count: make([]float64, m), energy: make([]float64, m)}
	o.eachVehicle(func(i int, stations []int32, shares []float64) {
		for j, k := range stations {
			o.count[k] += shares[j]
			o.energy[k] += shares[j] * c.vehicles.energy[i]
		}
	})
	return o
}

func (f *followers) outcome() *outcome {
	m := f.stations.size
	o := newOutcome(f.city, f.signals.price[:m], f.assign(&f.signals, f.smoothing.shares))
	o.capacityPrice, o.energyPrice = make([]float64, m), make([]float64, m)
	dense.AddScaled(o.capacityPrice, f.tollUnit, f.signals.toll)
	dense.AddScaled(o.energyPrice, f.tollUnit/f.energyUnit, f.signals.surcharge)
	// Where the limits fit the fleet exactly, what all stations add alike is arbitrary.
	floats.AddConst(-slices.Min(o.capacityPrice), o.capacityPrice)
	floats.AddConst(-slices.Min(o.energyPrice), o.energyPrice)
	return o
}

func (o *outcome) eachVehicle(visit func(vehicle int, stations []int32, shares []float64)) {
	for _, part := range o.shares {
		for row := range part.vehicles {
			visit(part.row(row))
		}
	}
}

// unitCost is a vehicle's cost of going to a station for sure, at a given count.
func (c *city) unitCost(vehicle int, distance, price, count float64) float64 {
	v := &c.vehicles
	return v.wDistance[vehicle]*distance + v.wPrice[vehicle]*v.energy[vehicle]*price + v.wCongestion[vehicle]*count
}

// costs returns each vehicle's objective.
func (o *outcome) costs() []float64 {
	costs, buffer := make([]float64, o.vehicles.size), make([]float64, o.roads.width)
	o.eachVehicle(func(i int, stations []int32, shares []float64) {
		distance := o.roads.row(i, buffer)
		for j, m := range stations {
			costs[i] += shares[j] * o.unitCost(i, distance[m], o.price[m], o.count[m])
		}
	})
	return costs
}

func (o *outcome) snapshot() framework.Snapshot {
	s, costs := framework.Snapshot{Aggregates: o.count}, o.costs()
	for _, cost := range costs {
		s.MeanObjective += cost / float64(len(costs))
	}
	if o.pairs() <= framework.SnapshotChoices {
		s.Objectives, s.Decisions = costs, make([]float64, o.pairs())
		o.eachVehicle(func(i int, stations []int32, shares []float64) {
			for j, m := range stations {
				s.Decisions[i*o.stations.size+int(m)] = shares[j]
			}
		})
	}
	return s
}
