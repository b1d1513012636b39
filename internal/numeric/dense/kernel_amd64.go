package dense

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func dotAVX2(a, b []float64) float64

//go:noescape
func addScaledAVX2(dst []float64, scale float64, x []float64)

//go:noescape
func tileAVX2(c []float64, cRow int, a []float64, aRow, aCol int, b []float64)
