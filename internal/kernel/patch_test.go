package kernel

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomGroup(t *testing.T, rng *rand.Rand, n int, positive bool) []Patch {
	group := guarded[Patch](t, n)
	for i := range n * PatchSide * PatchSide {
		v := rng.NormFloat64() * 10
		if positive {
			v = 1 + math.Abs(v)
		}
		group[i/PatchSide/PatchSide][i/PatchSide%PatchSide][i%PatchSide] = float32(v)
	}
	return group
}

func TestPatchKernelsEqualTheirTwins(t *testing.T) {
	const stride, rows, window = 29, 24, 16
	// run chains the kernels as a filter does, and returns all that they wrote.
	run := func(t *testing.T, n int) (written []float32, patches []Patch, marks []byte) {
		rng := rand.New(rand.NewPCG(4, uint64(n)))
		plane, taper := randoms[float32](t, rng, stride*rows), &randomGroup(t, rng, 1, true)[0]
		basis, corners := Basis(bits.Len(uint(n))%2), []Corner{stride*(rows-PatchSide+1) - PatchSide}
		for len(corners) < n {
			corners = append(corners, Corner(rng.IntN(int(corners[0]))))
		}
		table, marks := guarded[float32](t, window*window), guarded[byte](t, window*window/8)
		Distances(table, plane[3:], plane[stride:], stride, min(n, PatchSide), window)
		AtMost(marks, table, table[7])
		AddScaled(table[n:], plane[:len(table)-n], 0.3)
		group, pilot, variances := guarded[Patch](t, n), randomGroup(t, rng, n, false), randomGroup(t, rng, n, true)
		Gather(group, plane, corners, stride, basis)
		Hadamard(group)
		AddOuter(&variances[0], &variances[n-1][1], &Row{1, 2, 3, 4, 5, 6, 7, 8})
		left := []float32{Threshold(pilot, variances, 5), Wiener(group, pilot, variances, 0.6)}
		Scatter(group, plane, corners, stride, basis, taper, 0.25)
		return slices.Concat(table, plane, left), slices.Concat(group, pilot, variances), marks
	}
	eachSet(t, func(t *testing.T, _ *rand.Rand) {
		for _, n := range []int{1, 2, 4, 16} {
			written, patches, marks := run(t, n)
			tested := active
			active = plain
			wantWritten, wantPatches, wantMarks := run(t, n)
			if active = tested; !slices.Equal(written, wantWritten) || !slices.Equal(patches, wantPatches) || !slices.Equal(marks, wantMarks) {
				t.Errorf("the results for a group of %d differ", n)
			}
		}
	})
}

func TestHadamardMultipliesByWalshFunctions(t *testing.T) {
	eachSet(t, func(t *testing.T, rng *rand.Rand) {
		group := randomGroup(t, rng, 8, false)
		before := slices.Clone(group)
		Hadamard(group)
		for i := range group {
			want := 0.0
			for j := range before {
				want += float64(before[j][2][5]) * float64(1-2*(bits.OnesCount(uint(i&j))%2))
			}
			if got := float64(group[i][2][5]); math.Abs(got-want) > 1e-4 {
				t.Errorf("coefficient %d is %g, want %g", i, got, want)
			}
		}
	})
}

func TestBasesFollowTheirDefinitions(t *testing.T) {
	functions := map[Basis]func(u, x int) float64{
		Cosines: func(u, x int) float64 {
			return math.Cos(float64((2*x+1)*u)*math.Pi/16) / math.Sqrt(float64(8-4*min(u, 1)))
		},
		Haar: func(u, x int) float64 {
			if u == 0 {
				return math.Sqrt(1.0 / 8)
			}
			width := 16 >> bits.Len(uint(u))
			if x/width != u-8/width {
				return 0
			}
			return float64(1-2*(2*x/width%2)) / math.Sqrt(float64(width))
		},
	}
	eachSet(t, func(t *testing.T, rng *rand.Rand) {
		for basis, function := range functions {
			plane, group := randoms[float32](t, rng, 64), make([]Patch, 1)
			Gather(group, plane, []Corner{0}, PatchSide, basis)
			for i := range plane {
				want := 0.0
				for pixel, v := range plane {
					want += float64(v) * function(i/8, pixel%8) * function(i%8, pixel/8)
				}
				if got := float64(group[0][i/8][i%8]); math.Abs(got-want) > 1e-4 {
					t.Fatalf("basis %d: coefficient %d is %g, want %g", basis, i, got, want)
				}
			}
			ones := Row{1, 1, 1, 1, 1, 1, 1, 1}
			Scatter(group, plane, []Corner{0}, PatchSide, basis, &Patch{ones, ones, ones, ones, ones, ones, ones, ones}, -1)
			if left := max(slices.Max(plane), -slices.Min(plane)); left > 1e-4 {
				t.Errorf("basis %d: taking the restored patch away leaves %g", basis, left)
			}
		}
	})
}
