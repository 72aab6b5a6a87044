package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTallyEqualsItsTwin(t *testing.T) {
	eachSet(t, func(t *testing.T, rng *rand.Rand) {
		for range 50 {
			labels, sums, margin := 1+rng.IntN(5), TallyBlock*(1+rng.IntN(3)), rng.IntN(6)
			last, got, moves := randoms[float32](t, rng, labels*(sums+2*margin)), randoms[float32](t, rng, labels*(sums+2*margin)), make([]Move, labels)
			for i := 0; i < len(last); i += 3 {
				last[i] = float32(math.Inf(1))
			}
			for label := range moves {
				moves[label] = Move{int32(rng.IntN(2*margin+1) - margin), rng.Float32()}
			}
			want := slices.Clone(got)
			Tally(got, last, moves, sums, margin, 2.5)
			if tallyPlain(want, last, moves, sums, margin, 2.5); !slices.Equal(got, want) {
				t.Fatalf("%v on %d sums: %v, want %v", moves, sums, got, want)
			}
		}
	})
}
