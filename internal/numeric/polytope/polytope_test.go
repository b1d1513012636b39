package polytope

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func of(faces []Face) Polytope {
	return func(z []float64, held map[int]float64) (Face, bool) {
		for _, face := range faces {
			if _, is := held[face.ID]; !is && floats.Dot(face.Normal, z) > face.Offset+1e-12 {
				return face, true
			}
		}
		return Face{}, false
	}
}

// The KKT conditions are sufficient here, so they check the answer on their own.
func TestProjectionMeetsItsOptimalityConditions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 500 {
		n := 1 + rng.IntN(8)
		draw := func() []float64 {
			v := make([]float64, n)
			for i := range v {
				v[i] = 3 * rng.NormFloat64()
			}
			return v
		}
		faces := make([]Face, 1+rng.IntN(30))
		for id := range faces {
			// Many faces pass through the origin, and some repeat.
			faces[id] = Face{id, draw(), float64(rng.IntN(2))}
			if id > 0 && rng.IntN(4) == 0 {
				faces[id].Normal = faces[id-1].Normal
			}
		}
		from := draw()
		z := slices.Clone(from)
		multipliers, ok := Project(z, of(faces))
		for _, face := range faces {
			slack, multiplier := face.Offset-floats.Dot(face.Normal, z), multipliers[face.ID]
			floats.AddScaled(from, -multiplier, face.Normal)
			ok = ok && slack > -1e-9 && multiplier >= 0 && math.Abs(slack*multiplier) < 1e-8
		}
		if !ok || !floats.EqualApprox(from, z, 1e-8) {
			t.Fatalf("trial %d: %v is not the projection", trial, z)
		}
	}
}

func TestEmptyPolytopeIsReported(t *testing.T) {
	faces := []Face{{0, []float64{1, 1}, -1}, {1, []float64{-1, 0}, 0}, {2, []float64{0, -1}, 0}}
	if _, ok := Project([]float64{3, 4}, of(faces)); ok {
		t.Error("found a point with x, y ≥ 0 and x + y ≤ −1")
	}
}
