package main

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// Vehicle i's marginal cost at station m, divided by its congestion weight, is
// x_im plus
//
//	cost_im = distance_i·d_im + price_i·p_m + v_m + toll_i·ν_m + surcharge_i·μ_m,
//
// where v is the count, and ν and μ are the multipliers of the capacity and the
// energy limit. So its shares are the projection of −cost_i onto the simplex.

// taste holds one vehicle's factors in that cost.
type taste struct {
	distance, price, toll, surcharge float64
	// energy is relative to the fleet's mean.
	energy float64
}

// signals are what the vehicles react to, by station. The padding has an
// infinite count, which keeps everyone away.
type signals struct {
	price, count, toll, surcharge []float64
}

func newSignals(stations int) signals {
	row := func() []float64 { return make([]float64, padded(stations)) }
	s := signals{row(), row(), row(), row()}
	for m := stations; m < len(s.count); m++ {
		s.count[m] = math.Inf(1)
	}
	return s
}

// tastes are the fleet's factors, in units that make the typical toll, surcharge
// and energy one, so that every unknown is measured in vehicles.
type tastes struct {
	taste []taste
	// A multiplier is toll·tollUnit, or surcharge·tollUnit/energyUnit.
	tollUnit, energyUnit float64
	// meanPrice is the mean price factor.
	meanPrice float64
	// incentive is about how much a vehicle's cost can differ between stations.
	incentive float64
}

func newTastes(c *city) tastes {
	v := c.vehicles
	t := tastes{taste: make([]taste, v.size), tollUnit: stat.GeometricMean(v.wCongestion, nil), energyUnit: stat.Mean(v.energy, nil)}
	if t.energyUnit < 1/largest {
		t.energyUnit = 1
	}
	for i, congestion := range v.wCongestion {
		toll, energy := t.tollUnit/congestion, v.energy[i]/t.energyUnit
		t.taste[i] = taste{v.wDistance[i] / congestion, v.wPrice[i] * v.energy[i] / congestion, toll, toll * energy, energy}
		t.meanPrice += t.taste[i].price / float64(v.size)
	}
	t.incentive = max(t.meanPrice*(c.priceMax-c.priceMin), 1e-3)
	return t
}

// band is the half-width over which max(0, s) is rounded off. At zero the game is
// exact. Above it, shares and multipliers are still exactly zero beyond the band,
// so the assignment stays sparse.
type band float64

// ramp returns max(0, s), rounded off by a parabola, and its slope.
func (b band) ramp(s float64) (value, slope float64) {
	switch width := float64(b); {
	case s >= width:
		return s, 1
	case s <= -width:
		return 0, 0
	default:
		slope = (s + width) / (2 * width)
		return width * slope * slope, slope
	}
}

// bend is the ramp's second derivative where it has this slope.
func (b band) bend(slope float64) float64 {
	if slope > 0 && slope < 1 {
		return 0.5 / float64(b)
	}
	return 0
}

// smoothing is the bands of the shares and of the limits.
type smoothing struct{ shares, limits band }

// smoothingOver rounds the corners off over about this many vehicles of cost.
// Shares stop at one, so their parabola must flatten faster to reach that far.
func smoothingOver(width float64) smoothing {
	return smoothing{shares: band(width * (1 + width)), limits: band(width)}
}

// asked is the smoothing that a solver gets for a width. Many vehicles smooth the
// game by themselves, and spreading them out is dear, so their band stops growing.
// The limits' corners are the sharp ones, and rounding those costs nothing.
func (c *city) asked(width float64) smoothing {
	widest := c.incentive * 40 / math.Sqrt(float64(c.pairs()))
	return smoothing{shares: smoothingOver(min(width, widest)).shares, limits: band(width)}
}

// reach is how far above its least cost a vehicle may still use a station.
func (b band) reach() float64 {
	if b > 1 {
		return 2 * math.Sqrt(float64(b))
	}
	return 1 + float64(b)
}

// share returns the share of a station that costs depth less than the level at
// which a vehicle stops going, and its slope. It is the ramp, moved to start at
// zero.
func (b band) share(depth float64) (value, slope float64) {
	if width := float64(b); depth < 2*width {
		slope = depth / (2 * width)
		return width * slope * slope, slope
	}
	return depth - float64(b), 1
}

// level returns the level at which the shares of these costs add up to one. The
// least cost is zero, and the slice has room for padding.
//
// The sum is convex in the level, so Newton's method converges from any guess. Once
// a step is short, it solves the sum's current quadratic piece instead.
func (b band) level(cost []float64, guess, reach float64, d *depths) float64 {
	if len(cost) == 2 {
		return b.levelOfTwo(cost[0]+cost[1], reach)
	}
	for len(cost)%4 != 0 {
		cost = append(cost, math.Inf(1))
	}
	level, width, perWidth := reach, float64(b), 1/float64(b)
	if guess > 0 && guess < reach {
		level = guess
	}
	for round := range 100 {
		sumDepths(d, cost, level, 2*width)
		excess, slope := d.beyond-1, d.straight
		if b > 0 {
			excess, slope = excess+d.squares*perWidth/4, d.within*perWidth/2
		}
		if !(math.Abs(excess) > 4e-16*(4+slope*level)) {
			break
		}
		if curved := d.open - d.straight; curved > 0 && round < 20 && math.Abs(excess) < 0.3*slope*level {
			if square := slope*slope - curved*excess*perWidth; square > 0.25*slope*slope {
				slope = (slope + math.Sqrt(square)) / 2
			}
		}
		level = min(level-excess/slope, reach)
	}
	return level
}

// levelOfTwo is level in closed form, for two costs a gap apart.
func (b band) levelOfTwo(gap, reach float64) float64 {
	width := float64(b)
	if level := (1+gap)/2 + width; level-gap >= 2*width {
		return min(level, reach) // both shares are beyond the band
	}
	if level := (gap + math.Sqrt(8*width-gap*gap)) / 2; level <= 2*width && gap <= level {
		return level // both are within it
	}
	room := max(0, reach-gap)
	return gap + 2*room/(1+math.Sqrt(1+room/width))
}
