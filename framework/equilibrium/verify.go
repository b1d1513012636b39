package equilibrium

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gsesim/gsesim/framework"
	"github.com/gsesim/gsesim/framework/internal/expr"
)

// Tolerances, as shares of the terms that make up each figure.
const (
	exactShare = 1e-9 // for an equilibrium, which Newton's method finds to rounding
	nashShare  = 1e-6 // for a point that sweeps only approach
)

// newAuditing compiles the equilibrium's rows straight from the statement, then
// the leader's excesses and slopes, and then the size of each one's terms.
func (in *instance) newAuditing() (*expr.Program, error) {
	formulas, magnitude := in.rows(), in.flooredMagnituder()
	for _, l := range in.leader.limits {
		formulas = append(formulas, l.excess)
	}
	slopes := in.Graph.Gradient(in.leader.cost, in.leader.own)
	for _, y := range in.leader.choices {
		formulas = append(formulas, slopes[y.Symbol])
	}
	for _, f := range formulas {
		formulas = append(formulas, magnitude(f))
	}
	return in.Graph.Compile(formulas...), nil
}

// gap adds up a bound on the gap of a variational inequality. For any λ ≥ 0 and
// r = F + ∇gᵀλ, every feasible z has, as g is convex,
//
//	F·(x − z) ≤ r·(x − z) − λ·g(x),
//
// and the right side is largest at a corner of the bounds. An infinite bound is
// replaced by one at a distance of max(|x|, the variable's scale).
type gap struct {
	framework.Measure
	share float64
	scale float64 // the gain that the terms would promise if they did not cancel
	// worst is the largest share by which a single row is off.
	worst float64
	where string
}

func (g *gap) addChoice(x *choice, member int, row, magnitude, value float64, bounds box, size float64) {
	k := x.offset + member
	room, reach := value-bounds.lower[k], max(math.Abs(value), size)
	if row < 0 {
		room = bounds.upper[k] - value
	}
	if !finite(room) {
		room = reach
	}
	reach = min(reach, bounds.upper[k]-bounds.lower[k])
	g.Value += math.Abs(row) * room
	g.scale += magnitude * reach
	g.Tolerance += g.share*magnitude*reach + 1e-13*magnitude*room
	if off := min(math.Abs(row)/magnitude, room/reach); off > max(g.worst, 10*g.share) {
		g.worst, g.where = off, x.title(member)
	}
}

func (g *gap) addLimit(l *limit, excess, magnitude, price float64) {
	if l.Equality || excess < 0 {
		g.Value += math.Abs(price * excess)
	}
	g.Tolerance += g.share * math.Abs(price) * magnitude
}

// worstViolation keeps the largest violation, or the largest that fails if any does.
type worstViolation struct{ framework.Measure }

func (w *worstViolation) add(breach, magnitude float64) {
	m := framework.Measure{Value: breach, Tolerance: exactShare * magnitude}
	if m.Passed() == w.Passed() && !(breach <= w.Value) || w.Passed() && !m.Passed() {
		w.Measure = m
	}
}

// Verify measures how far the followers are from equilibrium at a point. It takes
// only the choices and multipliers from the solve, and recomputes all else.
func (in *instance) Verify(ctx context.Context, at framework.Point) (framework.Verification, error) {
	v, l, err := in.visit(ctx, at)
	if err != nil {
		return framework.Verification{}, err
	}
	program, err := in.auditing()
	if err != nil {
		return framework.Verification{}, err
	}
	scales := in.reference.scales
	if l != nil {
		l.solver.Refresh()
		scales = l.solver.Scales()
	}
	a := audit{view: v, size: scales.Size(), floor: scales.Floor()}
	a.evaluate(program)
	values, _ := v.defined(v.values)
	result := framework.Verification{Objective: values[0][0], Violation: a.violation()}
	followers, movers := gap{share: exactShare}, (*movers)(nil)
	if l != nil {
		a.equilibriumGap(&followers)
		movers = l.movers
	} else {
		followers.share, movers = nashShare, in.sweeper.movers
		if result.Stationarity, err = a.nashGaps(ctx, &followers); err != nil {
			return framework.Verification{}, err
		}
	}
	if result.FollowerGap = followers.Measure; followers.Passed() && followers.where != "" {
		result.Objections = append(result.Objections, fmt.Sprintf("%s is not at its best: its incentive is off by a share %.2g of its terms", followers.where, followers.worst))
	}
	if err := in.judgeConvexity(ctx, v, movers, followers.share, &result); err != nil {
		return framework.Verification{}, err
	}
	if l != nil {
		result.Warnings = append(result.Warnings, l.ties(ctx)...)
	}
	return result, ctx.Err()
}

// visit returns the view of a point, and its lane unless the sweeper holds it.
func (in *instance) visit(ctx context.Context, at framework.Point) (*view, *lane, error) {
	if err := in.accept(at.Decision); err != nil {
		return nil, nil, err
	}
	if at.Concept == framework.Nash {
		s, err := in.sweeping(ctx, at.Decision, false)
		if err != nil {
			return nil, nil, err
		}
		copy(s.y, at.Decision)
		return s.view, nil, nil
	}
	l, err := in.lane(ctx, 0)
	if err != nil {
		return nil, nil, err
	}
	copy(l.y, at.Decision)
	failed, err := l.equilibrate(ctx)
	if err == nil && failed != nil {
		err = failed.Error
	}
	return l.view, l, err
}

// audit holds the statement's formulas evaluated at one point.
type audit struct {
	*view
	size, floor        []float64
	values, magnitudes [][]float64
}

func (a *audit) evaluate(program *expr.Program) {
	results, _ := a.defined(program.Bind(a.bind(a.y, a.u, a.floor)))
	a.values, a.magnitudes = results[:len(results)/2], slices.Clone(results[len(results)/2:])
	for n, sizes := range a.magnitudes {
		a.magnitudes[n] = slices.Clone(sizes)
		for i, size := range sizes {
			if !finite(size) { // which would excuse any error
				a.magnitudes[n][i] = 0
			}
		}
	}
	// The leader's formulas may vanish term by term here, so they are also
	// measured one natural unit away.
	away := func(x []float64, b box, unit func(k int) float64) []float64 {
		far := slices.Clone(x)
		for k := range far {
			if far[k] += unit(k); far[k] > b.upper[k] {
				far[k] = max(x[k]-unit(k), b.lower[k])
			}
		}
		return far
	}
	y := away(a.y, a.decision, func(k int) float64 { return a.decision.unit(k, a.y[k]) / 2 })
	u := away(a.u[:a.stateLength], a.state, func(k int) float64 { return a.size[k] / 2 })
	far := program.Bind(a.bind(y, u, a.floor)).Run()[len(a.values):]
	for n := len(a.choices) + len(a.limits); n < len(far); n++ {
		if finite(far[n][0]) {
			a.magnitudes[n][0] = max(a.magnitudes[n][0], far[n][0])
		}
	}
}

func (a *audit) violation() framework.Measure {
	worst := worstViolation{framework.Measure{Tolerance: exactShare}}
	n := len(a.choices)
	for j, l := range a.limits {
		for i, slack := range a.values[n+j] {
			worst.add(l.breach(-slack), a.magnitudes[n+j][i])
		}
	}
	n += len(a.limits)
	for j, l := range a.leader.limits {
		worst.add(l.breach(a.values[n+j][0]), a.magnitudes[n+j][0])
	}
	outside := func(x []float64, b box) {
		for k, v := range x {
			worst.add(max(0, b.lower[k]-v, v-b.upper[k]), math.Abs(v))
		}
	}
	outside(a.y, a.decision)
	outside(a.u[:a.stateLength], a.state)
	return worst.Measure
}

func (a *audit) equilibriumGap(g *gap) {
	for n, x := range a.choices {
		for i, row := range a.values[n] {
			k := x.offset + i
			g.addChoice(x, i, row, a.magnitudes[n][i], a.u[k], a.state, a.size[k])
		}
	}
	for j, l := range a.limits {
		n := len(a.choices) + j
		for i, slack := range a.values[n] {
			g.addLimit(l, -slack, a.magnitudes[n][i], a.u[l.offset+i])
		}
	}
}

// nashGaps bounds what each follower gains by moving alone, and returns the same
// for the leader as a share. The multipliers are those of each one's next move.
func (a *audit) nashGaps(ctx context.Context, followers *gap) (framework.Measure, error) {
	leader := gap{share: nashShare}
	for _, p := range append([]*player{a.leader}, a.followers...) {
		if len(p.choices) == 0 {
			continue
		}
		m, err := a.sweeper.movers.of(p)
		if err != nil {
			return framework.Measure{}, err
		}
		into := followers
		if p == a.leader {
			into = &leader
		}
		for member := 0; member < p.members && ctx.Err() == nil; member++ {
			if !a.sweeper.answer(ctx, m, member) {
				m.turnTo(member)
			}
			copy(m.choices(), m.anchor)
			a.addDeviation(into, m)
		}
	}
	stationarity := framework.Measure{Tolerance: nashShare}
	if leader.Value != 0 {
		// An objective that ignores the decision has no slope to measure by.
		stationarity.Value = leader.Value / (leader.scale + 1e-3*math.Abs(a.view.values.Results[0][0]))
	}
	return stationarity, ctx.Err()
}

func (a *audit) addDeviation(g *gap, m *mover) {
	figures := m.figuring.Run()[2:]
	for j, l := range m.limits {
		g.addLimit(l, figures[2*j][0], figures[2*j+1][0], m.prices()[j])
	}
	figures = figures[2*len(m.limits):]
	for i, x := range m.player.choices {
		k, row, magnitude := x.offset+m.member, figures[2*i][0], figures[2*i+1][0]
		if m.player == a.leader {
			magnitude = max(magnitude, a.magnitudes[len(a.magnitudes)-len(a.y)+i][0])
			g.addChoice(x, 0, row, magnitude, a.y[k], a.decision.near(a.y), a.decision.unit(k, a.y[k]))
		} else {
			g.addChoice(x, m.member, row, max(magnitude, a.magnitudes[slices.Index(a.choices, x)][m.member]), a.u[k], a.state, a.size[k])
		}
	}
}

// near is the part of a box within one unit of a point.
func (b box) near(at []float64) box {
	part := box{lower: make([]float64, len(at)), upper: make([]float64, len(at))}
	for k, v := range at {
		part.lower[k], part.upper[k] = max(b.lower[k], v-b.unit(k, v)), min(b.upper[k], v+b.unit(k, v))
	}
	return part
}

// ties warns if the equilibrium is one of many. It tilts the followers' costs
// slightly, then ten times less: a unique response moves ten times less too.
func (l *lane) ties(ctx context.Context) []string {
	defer l.solver.Restore(&l.last)
	before, size := slices.Clone(l.solver.U[:l.choiceCount]), l.solver.Scales().Size()
	jump := func(tilt float64) (longest float64, where string) {
		l.solver.Restore(&l.last)
		if !l.solver.Tilt(ctx, l.choiceCount, tilt) {
			return 0, ""
		}
		for _, x := range l.choices {
			for i, v := range x.of(l.solver.U) {
				if move := math.Abs(v-before[x.offset+i]) / size[x.offset+i]; move > max(longest, 1e-2) {
					longest, where = move, x.title(i)
				}
			}
		}
		return longest, where
	}
	for _, tilt := range [...]float64{1e-7, -1e-7} {
		small, where := jump(tilt)
		if small == 0 {
			continue
		}
		if large, _ := jump(10 * tilt); large < 1.5*small {
			return []string{"the followers' response is not unique here, which breaks the assumption of strong monotonicity: they are indifferent about " +
				where + ", and the leader's objective may depend on how that tie is broken"}
		}
	}
	return nil
}
