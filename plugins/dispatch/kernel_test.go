package main

import (
	"slices"
	"testing"
)

// The kernels in use are the AVX2 ones, where the processor has them.
func TestKernelsGiveTheBitsOfTheirTwins(t *testing.T) {
	rng := seeded(1)
	for stations := 1; stations <= 70; stations++ {
		width := padded(stations)
		got, want := make([]float64, width), make([]float64, width)

		to := [3][]float64{drawn(rng, width, -50, 50), drawn(rng, width, -50, 50), drawn(rng, width, -50, 50)}
		from := [3]float64(drawn(rng, 3, -50, 50))
		arcs(got, &to, &from, 6e-9)
		if arcsPortable(want, &to, &from, 6e-9); !slices.Equal(got, want) {
			t.Fatalf("arcs: %v, want %v", got, want)
		}

		s, distance, f := newSignals(stations), slices.Clone(want), drawn(rng, 5, 0, 2)
		for _, signal := range [][]float64{s.price, s.count, s.toll, s.surcharge} {
			copy(signal, drawn(rng, stations, 0, 20))
		}
		likes := &taste{f[0], f[1], f[2], f[3], f[4]}
		least := costs(got, distance, &s, likes)
		if least != costsPortable(want, distance, &s, likes) || !slices.Equal(got, want) {
			t.Fatalf("costs: %v, want %v", got, want)
		}

		limit, listed, wanted := got[rng.IntN(stations)], make([]int32, width), make([]int32, width)
		if a, b := listed[:below(listed, got, limit)], wanted[:belowPortable(wanted, got, limit)]; !slices.Equal(a, b) {
			t.Fatalf("below: %v, want %v", a, b)
		}

		sums, moved, used := drawn(rng, 4*stations*(stations-1), 0, 1), exchange(drawn(rng, 8, 0, 2)), wanted[:belowPortable(wanted, got, limit)]
		twin, slopes := slices.Clone(sums), drawn(rng, len(used), 0, 1)
		addPairs(sums, used, slopes, &moved)
		if addPairsPortable(twin, used, slopes, &moved); !slices.Equal(sums, twin) {
			t.Fatalf("addPairs differs at the stations %v", used)
		}

		for _, band := range []float64{0, 10} {
			var a, b depths
			sumDepths(&a, got, limit, band)
			if sumDepthsPortable(&b, got, limit, band); a != b {
				t.Fatalf("sumDepths: %+v, want %+v", a, b)
			}
		}
	}
}

func TestSharesAddUpToOneAtTheLevel(t *testing.T) {
	rng := seeded(2)
	for draw := range 4000 {
		b := []band{0, 1e-9, 0.01, 0.4, 1, 30}[draw%6]
		cost := append(make([]float64, 1, 16), drawn(rng, 1+rng.IntN(3)*rng.IntN(6), 0, b.reach())...)
		level, sum := b.level(cost, 2*rng.Float64()*b.reach(), b.reach(), &depths{}), 0.0
		for _, c := range cost {
			if c < level {
				share, _ := b.share(level - c)
				sum += share
			}
		}
		if !near(sum, 1, 1e-13) {
			t.Fatalf("band %g, costs %v: the shares add up to %v", b, cost, sum)
		}
	}
}

func BenchmarkKernels(b *testing.B) {
	const stations = 100
	rng, s, likes := seeded(1), newSignals(stations), &taste{1, 1, 1, 1, 1}
	to := [3][]float64{drawn(rng, stations, 0, 5), drawn(rng, stations, 0, 5), drawn(rng, stations, 0, 5)}
	from, distance, cost, chosen := &[3]float64{}, make([]float64, stations), make([]float64, stations), make([]int32, stations)
	b.Run("in use", func(b *testing.B) {
		for b.Loop() {
			arcs(distance, &to, from, 0)
			below(chosen, cost, costs(cost, distance, &s, likes)+1)
		}
	})
	b.Run("portable", func(b *testing.B) {
		for b.Loop() {
			arcsPortable(distance, &to, from, 0)
			belowPortable(chosen, cost, costsPortable(cost, distance, &s, likes)+1)
		}
	})
}
