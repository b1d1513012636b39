package main

import "github.com/gsesim/gsesim/internal/numeric/dense"

const (
	// leastDamping keeps the matrix invertible where multipliers are not unique.
	leastDamping = 1e-12
	// freshUnknowns is the size up to which factoring anew beats reusing factors.
	freshUnknowns = 160
	// denseUnknowns is the size beyond which a dense matrix is out of reach.
	denseUnknowns = 4000
)

// linear solves with the Jacobian of the residual. A small one is factored each
// time. A large one changes little between solves, so its old factors precondition
// GMRES until they stop helping. A huge one has only its diagonal for that.
type linear struct {
	lu dense.LU
	// members are the unknowns of the factors, which are nil until there are any.
	members []int
	// current is set while the factors are those of this very point.
	current bool
	damping float64
	// stale counts the products that the age of the factors has cost.
	stale int

	gmres         dense.GMRES
	byStation     [][4]float64
	packed        []float64
	rows, columns []term
}

// factor assembles and factors the Jacobian in the live unknowns.
func (f *followers) factor(damping float64) bool {
	l := &f.linear
	if l.current && l.damping == damping {
		return true
	}
	stats.factor++
	live := newLayout(len(f.demand), f.live, 0)
	l.lu.A.Reset(len(f.live), len(f.live))
	f.eachSplit(func(t *taste, stations []int32, slopes []float64, total float64) {
		l.rows, l.columns = f.loadTerms(l.rows[:0], live, t, stations), f.costTerms(l.columns[:0], live, nil, t, stations)
		addVehicle(l.lu.A, l.rows, l.columns, slopes, slopes, slopes, total)
	})
	for place, k := range f.live {
		l.lu.A.Row(place)[place] += f.diagonal(k, damping)
	}
	l.members, l.damping, l.stale = append(l.members[:0], f.live...), damping, 0
	if l.current = l.lu.Factor(); !l.current {
		l.members = nil
	}
	return l.current
}

// substitute solves with the factors in their own unknowns, and leaves the rest.
func (l *linear) substitute(x []float64, transposed bool) {
	l.packed = l.packed[:0]
	for _, k := range l.members {
		l.packed = append(l.packed, x[k])
	}
	if transposed {
		l.lu.SolveTransposed(l.packed)
	} else {
		l.lu.Solve(l.packed)
	}
	for place, k := range l.members {
		x[k] = l.packed[place]
	}
}

// solveLinear overwrites b, which is zero outside the live unknowns, with J⁻¹b or
// J⁻ᵀb. An iterative solve stops at the relative tolerance.
func (f *followers) solveLinear(b []float64, damping float64, transposed bool, tolerance float64) bool {
	l, n := &f.linear, len(f.live)
	if n > denseUnknowns {
		return f.iterate(b, damping, transposed, tolerance, 400, f.jacobi(damping))
	}
	if fresh := l.current && l.damping == damping; !fresh && n > freshUnknowns && l.members != nil && l.stale < n/16 {
		if f.iterate(b, damping, transposed, tolerance, n/32, func(x []float64) { l.substitute(x, transposed) }) {
			return true
		}
	}
	if !f.factor(damping) {
		return false
	}
	l.substitute(b, transposed)
	return true
}

// jacobi divides by the Jacobian's diagonal.
func (f *followers) jacobi(damping float64) func(x []float64) {
	m := f.stations.size
	diagonal := make([]float64, 2*m)
	f.eachSplit(func(t *taste, stations []int32, slopes []float64, total float64) {
		for j, k := range stations {
			own := slopes[j] * (1 - slopes[j]/total)
			diagonal[k] += own * (1 + f.binding[k]*(t.toll-1))
			diagonal[m+int(k)] += own * t.energy * t.surcharge * f.binding[m+int(k)]
		}
	})
	return func(x []float64) {
		for _, k := range f.live {
			x[k] /= diagonal[k] + f.diagonal(k, damping)
		}
	}
}

// iterate runs GMRES, and changes b only if it succeeds.
func (f *followers) iterate(b []float64, damping float64, transposed bool, tolerance float64, steps int, precondition func([]float64)) bool {
	stats.gmres++
	x, y, product := make([]float64, len(f.live)), make([]float64, len(b)), make([]float64, len(b))
	pack := func(dst, whole []float64) {
		for place, k := range f.live {
			dst[place] = whole[k]
		}
	}
	unpack := func(dst, packed []float64) {
		clear(product)
		for place, k := range f.live {
			product[k] = packed[place]
		}
		precondition(product)
		clear(dst)
		for _, k := range f.live {
			dst[k] = product[k]
		}
	}
	pack(x, b)
	products := 0
	solved := f.linear.gmres.Solve(func(dst, x []float64) {
		products++
		stats.products++
		if unpack(y, x); transposed {
			f.multiplyTransposed(product, y, damping)
		} else {
			f.multiply(product, y, nil, damping)
		}
		pack(dst, product)
	}, x, max(tolerance, 1e-13), steps)
	f.linear.stale += max(0, products-4)
	if solved {
		unpack(b, x)
	}
	return solved
}
