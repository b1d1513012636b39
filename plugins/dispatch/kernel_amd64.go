package main

import "golang.org/x/sys/cpu"

func init() {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA && cpu.X86.HasPOPCNT {
		arcs, costs, below, sumDepths, addPairs = arcsAVX2, costsAVX2, belowAVX2, sumDepthsAVX2, addPairsAVX2
	}
	for mask := range setLanes {
		lanes := setLanes[mask][:0]
		for lane := range int32(4) {
			if mask>>lane&1 == 1 {
				lanes = append(lanes, lane)
			}
		}
	}
}

// setLanes lists, for each four-bit mask, the positions of its set bits.
var setLanes [16][4]int32

//go:noescape
func arcsAVX2(dst []float64, to *[3][]float64, from *[3]float64, bend float64)

//go:noescape
func costsAVX2(dst, distance []float64, s *signals, t *taste) float64

//go:noescape
func belowAVX2(dst []int32, cost []float64, limit float64) int

//go:noescape
func sumDepthsAVX2(d *depths, cost []float64, level, band float64)

//go:noescape
func addPairsAVX2(sums []float64, stations []int32, slopes []float64, moved *exchange)
