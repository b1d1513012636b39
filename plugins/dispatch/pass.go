package main

import (
	"math"

	"github.com/gsesim/gsesim/internal/numeric/dense"
	"github.com/gsesim/gsesim/internal/numeric/parallel"
)

// load is what some vehicles bring to the stations.
type load struct {
	count, energy []float64
	// cost is Σ x_im·cost_im/toll_i, and peak the largest cost that anyone pays.
	cost, peak float64
}

func (l *load) reset(stations int) {
	*l = load{count: dense.Resize(l.count, stations), energy: dense.Resize(l.energy, stations)}
}

func (l *load) add(other *load) {
	dense.AddScaled(l.count, 1, other.count)
	dense.AddScaled(l.energy, 1, other.energy)
	l.cost, l.peak = l.cost+other.cost, max(l.peak, other.peak)
}

// sparse lists some vehicles, each with a value at a few stations.
type sparse struct {
	vehicles, ends []int32
	stations       []int32
	values         []float64
}

func (s *sparse) reset() {
	*s = sparse{s.vehicles[:0], s.ends[:0], s.stations[:0], s.values[:0]}
}

func (s *sparse) put(station int32, value float64) {
	s.stations, s.values = append(s.stations, station), append(s.values, value)
}

// end closes a vehicle's entries, or drops them if they are fewer than least.
func (s *sparse) end(vehicle, least int) {
	start := 0
	if len(s.ends) > 0 {
		start = int(s.ends[len(s.ends)-1])
	}
	if len(s.stations)-start < least {
		s.stations, s.values = s.stations[:start], s.values[:start]
		return
	}
	s.vehicles, s.ends = append(s.vehicles, int32(vehicle)), append(s.ends, int32(len(s.stations)))
}

// row returns the k-th vehicle listed, with its entries.
func (s *sparse) row(k int) (vehicle int, stations []int32, values []float64) {
	start := int32(0)
	if k > 0 {
		start = s.ends[k-1]
	}
	return int(s.vehicles[k]), s.stations[start:s.ends[k]], s.values[start:s.ends[k]]
}

// block is a fixed run of vehicles. Blocks are summed in order, so that results
// do not depend on the number of cores.
type block struct {
	first, end int
	load
	// splits has the slopes of the shares of each vehicle that uses several
	// stations. Nobody else reacts to a small change.
	splits sparse
	// shares, when set, receives the whole assignment.
	shares    *sparse
	shortlist shortlist

	distance, cost, chosenCost []float64
	chosen                     []int32
	depths                     depths
	// levels are the vehicles' latest, as guesses for the next pass.
	levels []float32
}

// crowd lets all vehicles choose.
type crowd struct {
	*city
	blocks []block
	screen screen
	// load is the total after the latest pass, and passes counts them.
	load   load
	passes int
}

// blockPairs is the vehicles × stations that make a block worth a core.
const blockPairs = 1 << 18

func newCrowd(c *city) *crowd {
	n, width := c.vehicles.size, c.roads.width
	blocks := make([]block, min(max(1, n*width/blockPairs), 32, n))
	for k := range blocks {
		first, end := k*n/len(blocks), (k+1)*n/len(blocks)
		blocks[k] = block{
			first: first, end: end, levels: make([]float32, end-first),
			distance: make([]float64, width), cost: make([]float64, width),
			chosenCost: make([]float64, width), chosen: make([]int32, width),
		}
	}
	return &crowd{city: c, blocks: blocks}
}

// pass finds every vehicle's answer to the signals.
func (c *crowd) pass(s *signals, b band) {
	rebuild := c.screen.update(c, s, b)
	c.each(func(k *block) {
		switch {
		case rebuild:
			k.shortlist.reset(c.stations.size, k.end-k.first)
			k.scan(c, s, b, c.screen.margin)
		case k.shortlist.complete:
			k.scanShortlist(c, s, b)
		default:
			k.scan(c, s, b, 0)
		}
	})
	c.screen.tally(c)
}

// assign is a pass that also returns all nonzero shares, block by block.
func (c *crowd) assign(s *signals, b band) []*sparse {
	assignment := make([]*sparse, len(c.blocks))
	for k := range c.blocks {
		assignment[k] = &sparse{}
		c.blocks[k].shares = assignment[k]
	}
	c.each(func(k *block) {
		k.scan(c, s, b, 0)
		k.shares = nil
	})
	return assignment
}

func (c *crowd) each(scan func(*block)) {
	c.passes++
	parallel.For(len(c.blocks), func(k int) {
		c.blocks[k].reset(c.stations.size)
		c.blocks[k].splits.reset()
		scan(&c.blocks[k])
	})
	c.load.reset(c.stations.size)
	for k := range c.blocks {
		c.load.add(&c.blocks[k].load)
	}
}

// scan visits every station for each vehicle. With a margin, it also draws up the
// shortlist.
func (k *block) scan(c *crowd, s *signals, b band, margin float64) {
	reach := b.reach()
	for i := k.first; i < k.end; i++ {
		t := &c.taste[i]
		distance := c.roads.row(i, k.distance)
		least := costs(k.cost, distance, s, t)
		chosen := k.chosen[:below(k.chosen, k.cost, least+reach)]
		for j, m := range chosen {
			k.chosenCost[j] = k.cost[m] - least
		}
		level := k.choose(i, t, chosen, least, b, reach)
		if margin > 0 && k.shortlist.complete {
			near := k.chosen[:below(k.chosen, k.cost, least+level+margin*c.screen.sensitivity(t))]
			k.shortlist.add(i, t, near, distance)
		}
	}
}

// choose splits a vehicle over some stations, whose costs above the least are in
// chosenCost. It returns the level at which the vehicle stops going.
func (k *block) choose(vehicle int, t *taste, stations []int32, least float64, b band, reach float64) (level float64) {
	if size := math.Abs(least); size > k.peak {
		k.peak = size
	}
	paid := least
	if len(stations) == 1 {
		level = reach
		k.arrive(t, stations[0], 1)
	} else {
		cost := k.chosenCost[:len(stations)]
		level = b.level(cost, float64(k.levels[vehicle-k.first]), reach, &k.depths)
		k.levels[vehicle-k.first] = float32(level)
		for j, m := range stations {
			if depth := level - cost[j]; depth > 0 {
				share, slope := b.share(depth)
				k.arrive(t, m, share)
				k.splits.put(m, slope)
				paid += share * cost[j]
			}
		}
		k.splits.end(vehicle, 2)
	}
	k.load.cost += paid / t.toll
	if k.shares != nil {
		k.shares.end(vehicle, 0)
	}
	return level
}

func (k *block) arrive(t *taste, station int32, share float64) {
	k.count[station] += share
	k.energy[station] += share * t.energy
	if k.shares != nil {
		k.shares.put(station, share)
	}
}
