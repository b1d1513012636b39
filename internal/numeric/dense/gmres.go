package dense

import "math"

// GMRES solves a linear system from products with its matrix (Saad and Schultz,
// 1986). It keeps its work space between solves.
type GMRES struct {
	basis, triangle Matrix
	cos, sin, left  []float64
}

// Solve looks for x with ‖apply(x) − b‖ ≤ tolerance·‖b‖ in at most steps
// products. It overwrites b with the best x, and reports whether that is one.
func (g *GMRES) Solve(apply func(dst, x []float64), b []float64, tolerance float64, steps int) bool {
	size := Norm(b)
	if size == 0 {
		return true
	}
	if g.basis.Rows != steps+1 || g.basis.Cols != len(b) {
		g.basis.Reset(steps+1, len(b))
		g.triangle.Reset(steps, steps+1) // row k is column k of the Hessenberg matrix
	}
	g.cos, g.sin, g.left = Resize(g.cos, steps), Resize(g.sin, steps), Resize(g.left, steps+1)
	copy(g.basis.Row(0), b)
	scale(g.basis.Row(0), 1/size)
	g.left[0] = size
	k := 0
	for ; k < steps && math.Abs(g.left[k]) > tolerance*size; k++ {
		if !g.extend(apply, k) {
			break
		}
	}
	solved := math.Abs(g.left[k]) <= tolerance*size
	clear(b)
	for i := k - 1; i >= 0; i-- {
		column := g.triangle.Row(i)
		weight := g.left[i] / column[i]
		AddScaled(g.left[:i], -weight, column)
		AddScaled(b, weight, g.basis.Row(i))
	}
	return solved
}

// extend adds basis vector k+1 and rotates the new column into the triangle.
func (g *GMRES) extend(apply func(dst, x []float64), k int) bool {
	next, column := g.basis.Row(k+1), g.triangle.Row(k)
	apply(next, g.basis.Row(k))
	for i := range k + 1 {
		column[i] = Dot(next, g.basis.Row(i))
		AddScaled(next, -column[i], g.basis.Row(i))
	}
	rest := Norm(next)
	if rest > 0 {
		scale(next, 1/rest)
	}
	for i := range k {
		column[i], column[i+1] = g.cos[i]*column[i]+g.sin[i]*column[i+1], g.cos[i]*column[i+1]-g.sin[i]*column[i]
	}
	length := math.Hypot(column[k], rest)
	if !(length > 0) {
		return false
	}
	g.cos[k], g.sin[k], column[k] = column[k]/length, rest/length, length
	g.left[k], g.left[k+1] = g.cos[k]*g.left[k], -g.sin[k]*g.left[k]
	return true
}
