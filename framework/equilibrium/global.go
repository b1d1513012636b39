package equilibrium

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/framework/internal/mcp"
)

// A follower whose problem is not convex may meet the KKT conditions far from its
// best response. This file searches for better ones.

const (
	// searchedMembers is how many members of one population, or how many single
	// followers, a search covers.
	searchedMembers = 64
	// searchedChoices is the largest follower that is searched although no
	// sample has shown it to be non-convex.
	searchedChoices = 50
)

// improvement is a better response than a member's present one.
type improvement struct {
	gain    float64 // zero if none was found
	choices []float64
	// endless is the choice along which the cost falls without limit, or −1.
	endless int
}

// improve looks for a response that lowers a member's cost by more than a share
// of its terms. It descends from the present choices and from the best of many
// random ones, and leaves the trial at the best that it found.
func (m *mover) improve(ctx context.Context, member int, share float64, scales *mcp.Scales) improvement {
	const draws, descents = 64, 4
	rng := rand.New(rand.NewPCG(5, uint64(member)))
	m.turnTo(member)
	m.cost()
	present, magnitude := m.figuring.Results[0][0], m.figuring.Results[1][0]
	home, n := slices.Clone(m.anchor), len(m.anchor)
	size, natural := make([]float64, n), make([]float64, n)
	for i, x := range m.player.choices {
		size[i] = scales.Size()[x.offset+member]
		natural[i] = scales.Force()[x.offset+member] / size[i]
	}
	type start struct {
		cost    float64
		choices []float64
	}
	starts := make([]start, draws)
	for draw := range starts {
		for i, x := range home {
			v := sampleNear(x, m.solver.Lower[i], m.solver.Upper[i], size[i], rng)
			if draw == 0 { // a nudge, to roll off a summit
				v = x + 1e-3*(v-x)
			}
			m.choices()[i] = v
		}
		starts[draw].cost, _ = m.cost()
		starts[draw].choices = slices.Clone(m.choices())
	}
	slices.SortStableFunc(starts[2:], func(a, b start) int { return cmp.Compare(a.cost, b.cost) })
	best := improvement{choices: home, endless: -1}
	for _, s := range starts[:descents+1] {
		cost, endless := m.descend(ctx, s.choices, size, natural)
		// Rounding leaves a little of each binding limit free, and that is no gain.
		slack := 0.0
		for j, price := range m.prices() {
			slack += 1e-11 * math.Abs(price) * m.figuring.Results[2*j+3][0]
		}
		if gain := present - cost; gain > max(best.gain, share*magnitude+slack) {
			if best = (improvement{gain, slices.Clone(m.anchor), endless}); endless >= 0 {
				break
			}
		}
	}
	copy(m.choices(), best.choices)
	return best
}

// descend takes proximal steps from a point to a local minimum, which it leaves
// in the anchor. It returns the cost there, which is +Inf if it found no feasible
// point, and the choice that ran off to infinity, or −1.
func (m *mover) descend(ctx context.Context, from, size, natural []float64) (cost float64, endless int) {
	copy(m.anchor, from)
	cost = math.Inf(1)
	for firmness, steps := 2.0, 0; steps < 30 && firmness < 1e6 && ctx.Err() == nil; steps++ {
		for i := range m.stiffness {
			m.stiffness[i] = firmness * natural[i]
		}
		copy(m.choices(), m.anchor)
		clear(m.prices())
		next := math.Inf(1)
		if m.answer(ctx) {
			next = m.figuring.Run()[0][0]
		}
		moved := 0.0
		for i, v := range m.choices() {
			moved = max(moved, math.Abs(v-m.anchor[i])/size[i])
		}
		if finite(cost) && finite(next) && moved < 1e-8 {
			break
		}
		if !(next < cost) {
			firmness *= 8
			continue
		}
		if cost, endless = m.extend(next, size); endless >= 0 {
			return cost, endless
		}
		firmness /= 6
	}
	return cost, -1
}

// extend moves the anchor to the trial, and on in that direction by doubling
// steps for as long as the cost falls.
func (m *mover) extend(cost float64, size []float64) (reached float64, endless int) {
	for {
		for i, v := range m.choices() {
			step := v - m.anchor[i]
			if m.anchor[i] = v; math.Abs(v) > 1e15*size[i] {
				return cost, i
			}
			m.choices()[i] = min(max(v+2*step, m.solver.Lower[i]), m.solver.Upper[i])
		}
		next, magnitude := m.cost()
		if !(next < cost-1e-12*magnitude) {
			return cost, -1
		}
		cost = next
	}
}

// affects reports whether a flaw may spoil a follower's best response.
func (f flaw) affects(p *player) bool { return f.owner == p || f.owner == nil }

// preferGlobal lets non-convex followers jump to better responses, and solves
// again from there. Verify objects to whatever gains it leaves.
func (l *lane) preferGlobal(ctx context.Context) (*failure, error) {
	const rounds = 6
	var found mcp.State
	for range rounds {
		l.solver.Save(&found)
		jumped := false
		for _, p := range l.followers {
			if p.members > searchedMembers || !slices.ContainsFunc(l.reference.bent, func(f flaw) bool { return f.affects(p) }) {
				continue
			}
			m, err := l.movers.of(p)
			if err != nil {
				return nil, err
			}
			for member := range p.members {
				better := m.improve(ctx, member, 1e-11, l.reference.scales)
				if i := better.endless; i >= 0 {
					return unbounded(p.choices[i], member, better.choices[i]), nil
				}
				if better.gain > 0 {
					m.commit()
					jumped = true
				}
			}
		}
		if !jumped {
			break
		}
		if l.solver.Solve(ctx) != mcp.Solved {
			l.solver.Restore(&found)
			l.solver.Polish(ctx)
			break
		}
	}
	return nil, ctx.Err()
}

// judgeConvexity warns of formulas that are not convex, and objects if a follower
// has a better response. It searches wherever convexity is not certain: for those
// who fail the second-order test at the point, and for an even sample of the rest.
func (in *instance) judgeConvexity(ctx context.Context, v *view, movers *movers, share float64, result *framework.Verification) error {
	flaws := slices.Concat(in.reference.bent, in.newSurveyor(v.y, v.u).flaws(searchedMembers))
	warned := map[*curve]bool{}
	for _, f := range flaws {
		if !warned[f.curve] && len(warned) < 3 {
			warned[f.curve] = true
			warning := f.String() + ", which breaks the method's assumption of convexity"
			if f.owner != in.leader {
				warning += ": better responses were searched for from many starts, which is no proof that there are none"
			}
			result.Warnings = append(result.Warnings, warning)
		}
	}
	stride := 1 + (len(in.followers)-1)/searchedMembers
	for n, p := range in.followers {
		members := in.suspects(p, flaws, n%stride == 0 || p.members > 1)
		if len(members) == 0 {
			continue
		}
		m, err := movers.of(p)
		if err != nil {
			return err
		}
		for _, member := range members {
			if better := m.improve(ctx, member, 100*share, in.reference.scales); better.gain > 0 {
				where := listValues(len(p.choices), func(i int) (string, float64) { return p.choices[i].Name, better.choices[i] })
				result.Objections = append(result.Objections, fmt.Sprintf(
					"%s would gain %.3g by choosing %s: its problem is not convex, so the first-order conditions do not make an equilibrium", p.title(member), better.gain, where))
				return nil
			}
		}
	}
	return ctx.Err()
}

// suspects lists the members of a follower whose best response needs a search.
// Unless the follower is in the sample, it takes a flaw to make any.
func (in *instance) suspects(p *player, flaws []flaw, sampled bool) []int {
	var members []int
	doubtful := sampled && in.survey.varying[p] && len(p.choices) <= searchedChoices
	for _, f := range flaws {
		if doubtful = doubtful || f.affects(p); f.choices[0].owner == p {
			members = append(members, f.member)
		}
	}
	for i, count := 0, min(p.members, searchedMembers); doubtful && i < count; i++ {
		members = append(members, i*p.members/count)
	}
	slices.Sort(members)
	return slices.Compact(members)
}
