package main

import (
	"math"
	"slices"

	"github.com/gsesim/gsesim/internal/numeric/dense"
)

// screen lets a pass skip the stations that cannot enter.
//
// While the signals drift by less than a margin from where the shortlists were
// drawn up, no difference between two of a vehicle's costs changes by more than
// the margin times its sensitivity. So a station that was further than that from
// being used is still unused, and the pass is exact without it.
type screen struct {
	margin       float64 // zero without shortlists
	band         band
	anchor, last signals
	// pace is the recent drift from pass to pass.
	pace float64
	// spent is the work of the passes since the shortlists were drawn up, as a
	// share of a full pass.
	spent float64
	// tooWide is a margin whose shortlists overflowed, growing as that ages.
	tooWide float64
	// perPrice scales a price factor to a sensitivity.
	perPrice float64
	// packed has the latest signals station by station, for scattered reads.
	packed []struct{ price, count, toll, surcharge float64 }
}

const (
	// screenPairs is the fewest vehicles × stations at which screening pays.
	screenPairs = 1 << 15
	// listedCost is the cost of a listed station over that of a scanned one.
	listedCost = 6
)

func (sc *screen) sensitivity(t *taste) float64 {
	return max(1, t.price*sc.perPrice, t.toll, t.surcharge)
}

// drift adds up how unevenly each signal has moved; an even move changes nothing.
func (c *crowd) drift(from, to *signals) float64 {
	uneven := func(from, to []float64) float64 {
		low, high := math.Inf(1), math.Inf(-1)
		for m := range c.stations.size {
			low, high = min(low, to[m]-from[m]), max(high, to[m]-from[m])
		}
		return high - low
	}
	return c.meanPrice*uneven(from.price, to.price) + uneven(from.count, to.count) +
		uneven(from.toll, to.toll) + uneven(from.surcharge, to.surcharge)
}

func (s *signals) clone() signals {
	return signals{slices.Clone(s.price), slices.Clone(s.count), slices.Clone(s.toll), slices.Clone(s.surcharge)}
}

// update drops the shortlists if they no longer hold, and reports whether this
// pass should draw up new ones.
func (sc *screen) update(c *crowd, s *signals, b band) (rebuild bool) {
	if c.vehicles.size*c.stations.size < screenPairs {
		return false
	}
	if sc.last.price == nil {
		sc.last, sc.tooWide, sc.perPrice = s.clone(), math.Inf(1), 1/max(c.meanPrice, 1e-300)
		return false
	}
	sc.packed = dense.Resize(sc.packed, c.stations.size)
	for m := range sc.packed {
		p := &sc.packed[m]
		p.price, p.count, p.toll, p.surcharge = s.price[m], s.count[m], s.toll[m], s.surcharge[m]
	}
	sc.pace = max(c.drift(&sc.last, s), 0.6*sc.pace)
	sc.last, sc.tooWide = s.clone(), 1.05*sc.tooWide
	wanted := min(max(1.5*sc.pace, 1e-4*c.incentive), 0.5*sc.tooWide)
	if sc.margin > 0 && b <= sc.band && c.drift(&sc.anchor, s) < sc.margin {
		if loose := wanted+b.reach() < 0.5*(sc.margin+sc.band.reach()); !loose || sc.spent < 1.5 {
			return false
		}
	}
	sc.anchor, sc.band, sc.margin, sc.spent = sc.last, b, wanted, 0
	if wanted < 0.5*sc.pace {
		sc.margin = 0
		for k := range c.blocks {
			c.blocks[k].shortlist.complete = false
		}
	}
	return sc.margin > 0
}

// tally notes what the pass cost.
func (sc *screen) tally(c *crowd) {
	for k := range c.blocks {
		if list := &c.blocks[k].shortlist; list.complete {
			sc.spent += listedCost * float64(len(list.near.stations)) / float64(c.vehicles.size*c.stations.size)
		} else if sc.margin > 0 {
			sc.tooWide = min(sc.tooWide, sc.margin)
			sc.spent += 1 / float64(len(c.blocks))
		}
	}
}

// shortlist is one block's part of the screen.
type shortlist struct {
	complete bool
	room     int
	// near has the distances of the vehicles that may use several stations.
	near sparse
	// The others stay where they are. settled is their load, and the sums
	// after it give their cost under any signals.
	settled          load
	byPrice, byCount []float64
}

func (l *shortlist) reset(stations, vehicles int) {
	// Beyond this room a list is no quicker than a scan, or takes too much memory.
	l.complete, l.room = true, min(vehicles*stations/listedCost, max(3*vehicles, 1<<17))
	l.near.reset()
	l.settled.reset(stations)
	l.byPrice, l.byCount = dense.Resize(l.byPrice, stations), dense.Resize(l.byCount, stations)
}

func (l *shortlist) add(vehicle int, t *taste, stations []int32, distance []float64) {
	if len(stations) == 1 {
		m, weight := stations[0], 1/t.toll
		l.settled.count[m]++
		l.settled.energy[m] += t.energy
		l.settled.cost += weight * t.distance * distance[m]
		l.byPrice[m] += weight * t.price
		l.byCount[m] += weight
		return
	}
	for _, m := range stations {
		l.near.put(m, distance[m])
	}
	l.near.end(vehicle, 0)
	l.complete = len(l.near.stations) <= l.room
}

func (k *block) scanShortlist(c *crowd, s *signals, b band) {
	l, reach := &k.shortlist, b.reach()
	k.add(&l.settled)
	k.load.cost += dense.Dot(l.byPrice, s.price) + dense.Dot(l.byCount, s.count) +
		dense.Dot(l.settled.count, s.toll) + dense.Dot(l.settled.energy, s.surcharge)
	packed := c.screen.packed
	for row := range l.near.vehicles {
		i, stations, distance := l.near.row(row)
		t, least, cost := c.taste[i], math.Inf(1), k.cost[:len(stations)]
		distance = distance[:len(stations)]
		for j, m := range stations {
			p := &packed[m]
			cost[j] = (t.distance*distance[j] + p.count) + t.price*p.price + (t.toll*p.toll + t.surcharge*p.surcharge)
			if cost[j] < least {
				least = cost[j]
			}
		}
		for len(cost)%4 != 0 {
			cost = append(cost, math.Inf(1))
		}
		chosen := k.chosen[:below(k.chosen, cost, least+reach)]
		for n, j := range chosen {
			chosen[n], k.chosenCost[n] = stations[j], cost[j]-least
		}
		k.choose(i, &c.taste[i], chosen, least, b, reach)
	}
}
