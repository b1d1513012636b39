package dense

import "math"

// panel is the number of rows or columns eliminated between matrix products.
const panel = 48

// LU is a factorisation with row pivoting. Fill A, then call Factor.
type LU struct {
	A      Matrix
	pivots []int
}

// Factor overwrites A with its factors, and reports whether A is nonsingular.
func (f *LU) Factor() bool {
	a, n := f.A, f.A.Rows
	f.pivots = Resize(f.pivots, n)
	for from := 0; from < n; from += panel {
		to := min(n, from+panel)
		for k := from; k < to; k++ {
			if !f.eliminate(k, to) {
				return false
			}
		}
		if to == n {
			break
		}
		right := a.Slice(from, to, to, n)
		solveUnitLower(a.Slice(from, to, from, to), right)
		a.Slice(to, n, to, n).AddProduct(-1, a.Slice(to, n, from, to), right)
	}
	return true
}

// eliminate clears column k below its pivot, updating columns up to end only.
func (f *LU) eliminate(k, end int) bool {
	a := f.A
	pivot, largest := k, 0.0
	for i := k; i < a.Rows; i++ {
		if size := math.Abs(a.Data[i*a.Stride+k]); size > largest {
			pivot, largest = i, size
		}
	}
	if largest == 0 || math.IsInf(largest, 0) {
		return false
	}
	f.pivots[k] = pivot
	swapRows(a, k, pivot)
	top := a.Row(k)[k:end]
	inverse := 1 / top[0]
	for at := (k+1)*a.Stride + k; at < a.Rows*a.Stride; at += a.Stride {
		if row := a.Data[at:][:len(top)]; row[0] != 0 {
			row[0] *= inverse
			AddScaled(row[1:], -row[0], top[1:])
		}
	}
	return true
}

func swapRows(m Matrix, i, j int) {
	if i == j {
		return
	}
	a, b := m.Row(i), m.Row(j)
	for k := range a {
		a[k], b[k] = b[k], a[k]
	}
}

func solveUnitLower(l, b Matrix) {
	for i := range b.Rows {
		for k, entry := range l.Row(i)[:i] {
			if entry != 0 {
				AddScaled(b.Row(i), -entry, b.Row(k))
			}
		}
	}
}

func solveUpper(u, b Matrix) {
	for i := b.Rows - 1; i >= 0; i-- {
		row, entries := b.Row(i), u.Row(i)
		for k := i + 1; k < b.Rows; k++ {
			if entries[k] != 0 {
				AddScaled(row, -entries[k], b.Row(k))
			}
		}
		scale(row, 1/entries[i])
	}
}

func scale(x []float64, factor float64) {
	for i := range x {
		x[i] *= factor
	}
}

// Solve overwrites b with A⁻¹b.
func (f *LU) Solve(b []float64) {
	for k, pivot := range f.pivots {
		b[k], b[pivot] = b[pivot], b[k]
	}
	for i := range b {
		b[i] -= Dot(f.A.Row(i)[:i], b)
	}
	backward(f.A, b)
}

// SolveTransposed overwrites b with A⁻ᵀb.
func (f *LU) SolveTransposed(b []float64) {
	forwardTransposed(f.A, b)
	for i := len(b) - 1; i > 0; i-- {
		AddScaled(b[:i], -b[i], f.A.Row(i))
	}
	for k := len(b) - 1; k >= 0; k-- {
		b[k], b[f.pivots[k]] = b[f.pivots[k]], b[k]
	}
}

// SolveMatrix overwrites b with A⁻¹b.
func (f *LU) SolveMatrix(b Matrix) {
	a, n := f.A, f.A.Rows
	for k, pivot := range f.pivots {
		swapRows(b, k, pivot)
	}
	for from := 0; from < n; from += panel {
		to := min(n, from+panel)
		rows := b.Slice(from, to, 0, b.Cols)
		solveUnitLower(a.Slice(from, to, from, to), rows)
		b.Slice(to, n, 0, b.Cols).AddProduct(-1, a.Slice(to, n, from, to), rows)
	}
	for to := n; to > 0; to -= panel {
		from := max(0, to-panel)
		rows := b.Slice(from, to, 0, b.Cols)
		solveUpper(a.Slice(from, to, from, to), rows)
		b.Slice(0, from, 0, b.Cols).AddProduct(-1, a.Slice(0, from, from, to), rows)
	}
}

// backward overwrites b with U⁻¹b, for the upper triangle U of u.
func backward(u Matrix, b []float64) {
	for i := len(b) - 1; i >= 0; i-- {
		row := u.Row(i)
		b[i] = (b[i] - Dot(row[i+1:], b[i+1:])) / row[i]
	}
}

// forwardTransposed overwrites b with U⁻ᵀb, for the upper triangle U of u.
func forwardTransposed(u Matrix, b []float64) {
	for i := range b {
		row := u.Row(i)
		b[i] /= row[i]
		AddScaled(b[i+1:], -b[i], row[i+1:])
	}
}

// Cholesky is the factorisation A = UᵀU. Fill A's upper triangle, then call
// Factor.
type Cholesky struct{ A Matrix }

// Factor overwrites A with U, and reports whether A is positive definite.
func (f *Cholesky) Factor() bool {
	a, n := f.A, f.A.Rows
	for from := 0; from < n; from += panel {
		to := min(n, from+panel)
		for k := from; k < to; k++ {
			row := a.Row(k)
			if !(row[k] > 0) {
				return false
			}
			scale(row[k:], 1/math.Sqrt(row[k]))
			for i := k + 1; i < to; i++ {
				AddScaled(a.Row(i)[i:], -row[i], row[i:])
			}
		}
		// Stripes that start on the diagonal skip most of the lower triangle.
		for top := to; top < n; top += 2 * stripeRows {
			bottom := min(n, top+2*stripeRows)
			a.Slice(top, bottom, top, n).AddTransposedProduct(-1, a.Slice(from, to, top, bottom), a.Slice(from, to, top, n))
		}
	}
	return true
}

// Forward overwrites b with U⁻ᵀb.
func (f *Cholesky) Forward(b []float64) { forwardTransposed(f.A, b) }

// Backward overwrites b with U⁻¹b. After Forward, that makes A⁻¹b.
func (f *Cholesky) Backward(b []float64) { backward(f.A, b) }
