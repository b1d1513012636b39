package main

import (
	"slices"

	"github.com/gsesim/gsesim/internal/numeric/dense"
)

const (
	// leastDamping keeps the matrix invertible where multipliers are not unique.
	leastDamping = 1e-12
	// smallUnknowns is the size up to which factoring beats iterating.
	smallUnknowns = 240
	// denseStations is the size beyond which a dense matrix is out of reach.
	denseStations = 2000
)

// linear is the work space for solves with the Jacobian of the residual.
type linear struct {
	lu dense.LU
	// current is set while the factors are those of this point and damping.
	current bool
	damping float64

	gmres     dense.GMRES
	byStation [][4]float64
	packed    []float64
}

// layout gives the row or column of each unknown or price, or −1.
type layout []int32

func newLayout(size int, members []int) layout {
	l := make(layout, size)
	for k := range l {
		l[k] = -1
	}
	for place, k := range members {
		l[k] = int32(place)
	}
	return l
}

// factor assembles and factors the Jacobian in the live unknowns.
func (f *followers) factor(damping float64) bool {
	l := &f.linear
	if l.current && l.damping == damping {
		return true
	}
	live := newLayout(len(f.demand), f.live)
	l.lu.A.Reset(len(f.live), len(f.live))
	f.byDemands(l.lu.A, live)
	for place, k := range f.live {
		l.lu.A.Row(place)[place] += f.diagonal(k, damping)
	}
	l.current, l.damping = l.lu.Factor(), damping
	return l.current
}

// solveLinear overwrites b, which is zero outside the live unknowns, with J⁻¹b or
// J⁻ᵀb. A large system is tried by GMRES first, to a relative tolerance.
func (f *followers) solveLinear(b []float64, damping float64, transposed bool, tolerance float64) bool {
	l, n := &f.linear, len(f.live)
	l.packed = dense.Resize(l.packed, n)
	f.pack(l.packed, b)
	switch factored := l.current && l.damping == damping; {
	case !factored && n > smallUnknowns && f.iterate(l.packed, damping, transposed, tolerance):
	case f.stations.size > denseStations || !f.factor(damping):
		return false
	case transposed:
		l.lu.SolveTransposed(l.packed)
	default:
		l.lu.Solve(l.packed)
	}
	f.unpack(b, l.packed)
	return true
}

// pack takes the live unknowns out of a whole vector.
func (f *followers) pack(dst, whole []float64) {
	for place, k := range f.live {
		dst[place] = whole[k]
	}
}

func (f *followers) unpack(whole, packed []float64) {
	clear(whole)
	for place, k := range f.live {
		whole[k] = packed[place]
	}
}

// jacobi solves with each station's own 2×2 block of the Jacobian. Its two limits
// are nearly the same constraint, so the diagonal alone would not do.
func (f *followers) jacobi(damping float64, transposed bool) func(x []float64) {
	m := f.stations.size
	blocks := make([]float64, 4*m)
	f.sumSplits(blocks, func(v *split) {
		for j, k := range v.stations {
			own, block := v.slopes[j]*(1-v.slopes[j]/v.total), (*[4]float64)(v.sum[4*k:])
			byPlaces, byEnergy := own*(1+f.binding[k]*(v.toll-1)), own*v.surcharge*f.binding[m+int(k)]
			block[0] += byPlaces
			block[1] += byEnergy
			block[2] += byPlaces * v.energy
			block[3] += byEnergy * v.energy
		}
	})
	for k := range m {
		b := (*[4]float64)(blocks[4*k:])
		b[0], b[3] = 1.001*b[0]+f.diagonal(k, damping), 1.001*b[3]+f.diagonal(m+k, damping)
		if f.binding[m+k] == 0 || b[0]*b[3] <= b[1]*b[2] {
			b[1], b[2] = 0, 0
		}
		if transposed {
			b[1], b[2] = b[2], b[1]
		}
		det := b[0]*b[3] - b[1]*b[2]
		*b = [4]float64{b[3] / det, -b[1] / det, -b[2] / det, b[0] / det}
	}
	return func(x []float64) {
		for k := range m {
			b := (*[4]float64)(blocks[4*k:])
			x[k], x[m+k] = b[0]*x[k]+b[1]*x[m+k], b[2]*x[k]+b[3]*x[m+k]
		}
	}
}

// iterate runs GMRES on a packed b, and changes it only if it succeeds.
func (f *followers) iterate(b []float64, damping float64, transposed bool, tolerance float64) bool {
	steps := 200
	if f.stations.size > denseStations {
		steps = 1000 // there is nothing to fall back on
	}
	precondition := f.jacobi(damping, transposed)
	x, y, product := slices.Clone(b), make([]float64, len(f.demand)), make([]float64, len(f.demand))
	solved := f.linear.gmres.Solve(func(dst, x []float64) {
		f.unpack(y, x)
		if precondition(y); transposed {
			f.multiplyTransposed(product, y, damping)
		} else {
			f.multiply(product, y, nil, damping)
		}
		f.pack(dst, product)
	}, x, tolerance, steps)
	if solved {
		f.unpack(y, x)
		precondition(y)
		f.pack(b, y)
	}
	return solved
}
