package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/gsesim/gsesim/framework"
)

// fleet holds the vehicles' data. Without ids they are numbered from 1.
type fleet struct {
	ids  []string
	b, s []float64
}

func readFleet(in framework.Input) (fleet, error) {
	p := in.Parameters
	f, source := fleet{b: p.Numbers("b"), s: p.Numbers("s")}, "b"
	if table := p.Table("vehicles"); table != nil {
		f, source = fleetOf(table), "vehicles"
	} else if p.Has("vehicles") {
		f, source = generateFleet(p.Int("vehicles"), in.Seed), "vehicles"
	}
	if len(f.b) == 0 || len(f.b) > maxVehicles {
		return f, framework.Errorf(framework.ErrBadInput, source, "the game takes 1 to %d vehicles, not %d", maxVehicles, len(f.b))
	}
	if len(f.s) != len(f.b) {
		return f, framework.Errorf(framework.ErrBadInput, "s", "has %d values but b has %d; give one of each for every vehicle", len(f.s), len(f.b))
	}
	return f, nil
}

func fleetOf(table *framework.Table) fleet {
	f := fleet{b: table.Column("b").Numbers, s: table.Column("s").Numbers}
	if ids := table.Column("id"); ids != nil {
		f.ids = slices.Clone(ids.Texts)
		for i, id := range f.ids {
			if id == "" {
				f.ids[i] = strconv.Itoa(i + 1)
			}
		}
	}
	return f
}

func generateFleet(count int, seed int64) fleet {
	rng := rand.New(rand.NewPCG(uint64(seed), 0))
	f := fleet{b: make([]float64, count), s: make([]float64, count)}
	for i := range count {
		f.b[i], f.s[i] = 2+4*rng.Float64(), 1+rng.Float64()
	}
	return f
}

// negativeCharges warns of vehicles that sell energy, beyond rounding.
func (f fleet) negativeCharges(charges []float64) []string {
	count, lowest := 0, slices.Index(charges, slices.Min(charges))
	for i, charge := range charges {
		if charge < -1e-9*f.b[i]/f.s[i] {
			count++
		}
	}
	if count == 0 {
		return nil
	}
	id := strconv.Itoa(lowest + 1)
	if f.ids != nil {
		id = f.ids[lowest]
	}
	return []string{fmt.Sprintf("a negative charge for %d of %d vehicles, down to %.4g for vehicle %s: the paper allows that, and --set nonnegative=true forbids it",
		count, len(charges), charges[lowest], id)}
}

// closedForm is the optimum when charges may be negative. Demand is B − S·price,
// so revenue peaks at B/2S, unless the capacity binds there.
func (f fleet) closedForm(capacity float64) *framework.ClosedForm {
	var intercept, slope float64 // B and S
	for i, b := range f.b {
		intercept, slope = intercept+b/f.s[i], slope+1/f.s[i]
	}
	price := max(intercept/(2*slope), (intercept-capacity)/slope)
	total := intercept - slope*price
	snapshot := framework.Snapshot{Aggregates: []float64{total}}
	for i, b := range f.b {
		charge := (b - price) / f.s[i]
		utility := f.s[i] * charge * charge / 2
		snapshot.MeanObjective += utility / float64(len(f.b))
		if len(f.b) <= framework.SnapshotChoices {
			snapshot.Objectives, snapshot.Decisions = append(snapshot.Objectives, utility), append(snapshot.Decisions, charge)
		}
	}
	return &framework.ClosedForm{Decision: []float64{price}, Objective: price * total, Snapshot: snapshot}
}
