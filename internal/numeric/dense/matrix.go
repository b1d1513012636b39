package dense

import "github.com/gsesim/gsesim/internal/numeric/parallel"

// Matrix is a row-major view of a slice.
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// Reset makes m a zero matrix, in its own memory if that is large enough.
func (m *Matrix) Reset(rows, cols int) {
	*m = Matrix{rows, cols, cols, Resize(m.Data, rows*cols)}
}

// Row returns row i, sharing its memory.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

// Slice returns rows [top, bottom) and columns [left, right), sharing memory.
func (m Matrix) Slice(top, bottom, left, right int) Matrix {
	if top == bottom || left == right {
		return Matrix{Rows: bottom - top, Cols: right - left}
	}
	return Matrix{bottom - top, right - left, m.Stride, m.Data[top*m.Stride+left:]}
}

// AddProduct adds scale·a·b to m.
func (m Matrix) AddProduct(scale float64, a, b Matrix) {
	m.addProduct(scale, a.Data, a.Stride, 1, b)
}

// AddTransposedProduct adds scale·aᵀ·b to m.
func (m Matrix) AddTransposedProduct(scale float64, a, b Matrix) {
	m.addProduct(scale, a.Data, 1, a.Stride, b)
}

const (
	packedDepth   = 64      // rows of b packed at a time
	stripeRows    = 64      // rows of the product that one core takes at a time
	parallelAbove = 1 << 21 // multiplications that repay waking another core
)

func (m Matrix) addProduct(scale float64, a []float64, aRow, aCol int, b Matrix) {
	if m.Rows == 0 || m.Cols == 0 || b.Rows == 0 {
		return
	}
	if m.Rows*m.Cols*b.Rows < parallelAbove {
		m.addStripe(scale, a, aRow, aCol, b)
		return
	}
	if m.Rows <= stripeRows {
		parallel.For((m.Cols+stripeRows-1)/stripeRows, func(piece int) {
			left, right := piece*stripeRows, min(m.Cols, (piece+1)*stripeRows)
			m.Slice(0, m.Rows, left, right).addStripe(scale, a, aRow, aCol, b.Slice(0, b.Rows, left, right))
		})
		return
	}
	parallel.For((m.Rows+2*stripeRows-1)/(2*stripeRows), func(piece int) {
		top := piece * 2 * stripeRows
		m.Slice(top, min(m.Rows, top+2*stripeRows), 0, m.Cols).addStripe(scale, a[top*aRow:], aRow, aCol, b)
	})
}

func (m Matrix) addStripe(scale float64, a []float64, aRow, aCol int, b Matrix) {
	var buffer [packedDepth * tileCols]float64
	wholeRows := m.Rows - m.Rows%tileRows
	for k := 0; k < b.Rows && wholeRows > 0; k += packedDepth {
		depth := min(packedDepth, b.Rows-k)
		packed := buffer[:depth*tileCols]
		for j := 0; j < m.Cols; j += tileCols {
			width := min(tileCols, m.Cols-j)
			for d := range depth {
				to := packed[d*tileCols:][:width]
				for c, v := range b.Data[(k+d)*b.Stride+j:][:width] {
					to[c] = scale * v
				}
			}
			for i := 0; i < wholeRows; i += tileRows {
				addTile(m.Data[i*m.Stride+j:], m.Stride, width, a[i*aRow+k*aCol:], aRow, aCol, packed)
			}
		}
	}
	for i := wholeRows; i < m.Rows; i++ {
		for k := range b.Rows {
			AddScaled(m.Row(i), scale*a[i*aRow+k*aCol], b.Row(k))
		}
	}
}

// addTile updates the first width columns of a tile.
func addTile(c []float64, cRow, width int, a []float64, aRow, aCol int, packed []float64) {
	if width < tileCols {
		var whole [tileRows * tileCols]float64
		for i := range tileRows {
			copy(whole[i*tileCols:], c[i*cRow:][:width])
		}
		addTile(whole[:], tileCols, tileCols, a, aRow, aCol, packed)
		for i := range tileRows {
			copy(c[i*cRow:][:width], whole[i*tileCols:])
		}
		return
	}
	if useAVX2 {
		tileAVX2(c, cRow, a, aRow, aCol, packed)
		return
	}
	tilePortable(c, cRow, a, aRow, aCol, packed)
}
