package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/labelimg/labelimg/internal/kernel/layout"
)

// wholeNumbers returns so many vectors of them.
func wholeNumbers(t *testing.T, rng *rand.Rand, vectors, below int) []float32 {
	values := guarded[float32](t, vectors*layout.Lanes)
	for i := range values {
		values[i] = float32(rng.IntN(below))
	}
	return values
}

// use runs the exported kernels on one set until the test ends.
func use(t *testing.T, s set) {
	before := active
	active = s
	t.Cleanup(func() { active = before })
}

func TestSendingEqualsTheSumOverAllPairsOfLabels(t *testing.T) {
	for _, penalty := range [][]float32{{1}, {1, 2, 2.5}, {1, 4, 9, 16, 25, 36, 49, 64}} {
		for _, labels := range []int{1, 2, 3, 9} {
			for _, temperature := range []float32{0, 3, 4000} {
				var results [][]float32
				for _, s := range available() {
					use(t, s)
					rng, sender := rand.New(rand.NewPCG(1, 2)), NewSender(labels, penalty)
					messages, belief, back := wholeNumbers(t, rng, labels, 9000), wholeNumbers(t, rng, labels, 40000), wholeNumbers(t, rng, labels, 9000)
					weights := (*Vector)(wholeNumbers(t, rng, 1, 5000))
					weights[3], sender.Portion = 0, 0.5
					if sender.Heat(temperature); temperature > 0 {
						sender.Lift(weights)
					}
					sender.Send(messages, belief, back, weights)
					for i, got := range messages {
						lane, costs := i%layout.Lanes, []float64{}
						for b := range labels {
							cost := belief[b*layout.Lanes+lane]/2 - back[b*layout.Lanes+lane]
							if d := max(b-i/layout.Lanes, i/layout.Lanes-b); d > 0 {
								cost += floor(weights[lane] * penalty[min(d, len(penalty))-1])
							}
							costs = append(costs, float64(cost))
						}
						want, sum := slices.Min(costs), 0.0
						for _, cost := range costs {
							sum += math.Exp((want - cost) / max(float64(temperature), 1e-9))
						}
						want -= float64(temperature)*math.Log(sum) + float64(sender.Least[lane])
						if want = math.Floor(want); math.Abs(float64(got)-want) > math.Ceil(0.04*float64(temperature)) {
							t.Fatalf("%s, %d labels, penalty %v, temperature %g: message %d is %g, not %g", s.name, labels, penalty, temperature, i, got, want)
						}
					}
					if results = append(results, append(messages, sender.Least[:]...)); !slices.Equal(results[0], results[len(results)-1]) {
						t.Errorf("%s differs from the first set, with %d labels, penalty %v and temperature %g", s.name, labels, penalty, temperature)
					}
				}
			}
		}
	}
}

func TestBlocksAreAddedUpAndDecided(t *testing.T) {
	const labels, count = 5, 3
	for _, s := range available() {
		use(t, s)
		rng := rand.New(rand.NewPCG(1, 2))
		record, block := wholeNumbers(t, rng, labels*count, 9), wholeNumbers(t, rng, labels, 9)
		given, weights := (*Vector)(wholeNumbers(t, rng, 1, labels)), (*Vector)(wholeNumbers(t, rng, 1, 3))
		var chosen, least Vector
		Total(block, record)
		AddPenalty(block, given, weights, Curve{Linear: 1, Square: 2, Ceiling: 11})
		Cheapest(block, &chosen, &least)
		for lane := range layout.Lanes {
			costs := make([]float32, labels)
			for k := range costs {
				d := max(float32(k)-given[lane], given[lane]-float32(k))
				costs[k] = weights[lane] * min(d+2*d*d, 11)
				for i := range count {
					costs[k] += record[(i*labels+k)*layout.Lanes+lane]
				}
			}
			if least[lane] != slices.Min(costs) || int(chosen[lane]) != slices.Index(costs, least[lane]) {
				t.Errorf("%s, lane %d: label %g at %g, of %v", s.name, lane, chosen[lane], least[lane], costs)
			}
		}
	}
}

func TestExtrapolationGoesOnFromTheTrail(t *testing.T) {
	for _, s := range available() {
		use(t, s)
		rng := rand.New(rand.NewPCG(1, 2))
		blocks, trail := wholeNumbers(t, rng, 3, 99), wholeNumbers(t, rng, 3, 99)
		now, before := slices.Clone(blocks), slices.Clone(trail)
		Extrapolate(blocks, trail, 0.75)
		for i := range blocks {
			if blocks[i] != 1.75*now[i]-0.75*before[i] || trail[i] != now[i] {
				t.Fatalf("%s: %g after %g gave %g and the trail %g", s.name, now[i], before[i], blocks[i], trail[i])
			}
		}
	}
}

func TestLanesAreSwapped(t *testing.T) {
	for _, s := range available() {
		use(t, s)
		rng := rand.New(rand.NewPCG(1, 2))
		a, b := wholeNumbers(t, rng, 3, 999)[layout.Lanes-1:], wholeNumbers(t, rng, 3, 999)
		wantA, wantB := slices.Clone(a), slices.Clone(b)
		for i := 0; i < len(a); i += layout.Lanes {
			wantA[i], wantB[i] = b[i], a[i]
		}
		if SwapLanes(a, b, 1<<20); !slices.Equal(a, wantA) || !slices.Equal(b, wantB) {
			t.Errorf("%s: got %v and %v", s.name, a, b)
		}
	}
}

func TestAnExchangeFindsTheLeastAndTheGreatest(t *testing.T) {
	for _, s := range available() {
		use(t, s)
		rng := rand.New(rand.NewPCG(1, 2))
		for n := 4; n <= 32; n += 4 {
			values, bars, to, from := guarded[float64](t, n), guarded[float64](t, n), guarded[float64](t, n), guarded[float64](t, n)
			want, barred := make([]float64, n), make([]float64, n)
			for i := range n {
				values[i], bars[i], to[i], from[i] = rng.NormFloat64(), -99*float64(rng.IntN(2)), rng.Float64(), rng.Float64()
				want[i] = values[i] + (to[i]-from[i])/2
				barred[i] = want[i] + bars[i]
			}
			least, greatest := Exchange(values, bars, to, from, 0.5)
			if !slices.Equal(values, want) || want[least] != slices.Min(want) || barred[greatest] != slices.Max(barred) {
				t.Errorf("%s: places %d and %d of %v, want those of %v", s.name, least, greatest, values, want)
			}
		}
	}
}

func TestChainsAreFollowedAndTracedBack(t *testing.T) {
	const labels, pixels, block = 5, 3, 5 * layout.Lanes
	curve := Curve{Linear: 1, Square: 2, Ceiling: 11}
	for _, s := range available() {
		use(t, s)
		rng := rand.New(rand.NewPCG(1, 2))
		beliefs, multipliers, excess := wholeNumbers(t, rng, labels*pixels, 9), wholeNumbers(t, rng, labels*pixels, 9), wholeNumbers(t, rng, labels*pixels, 9)
		before, moved := slices.Clone(beliefs), slices.Clone(multipliers)
		Follow(beliefs, moved, excess, 0.5)
		for i := range beliefs {
			if moved[i] != multipliers[i]+excess[i]/2 || beliefs[i] != before[i]+moved[i] {
				t.Fatalf("%s: entry %d became %g and %g", s.name, i, moved[i], beliefs[i])
			}
		}
		got, weights := wholeNumbers(t, rng, pixels, 9), wholeNumbers(t, rng, pixels, 3)
		Backtrack(got, beliefs, weights, curve)
		var want, least Vector
		for i := pixels - 1; i >= 0; i-- {
			AddPenalty(beliefs[i*block:][:block], &want, (*Vector)(weights[i*layout.Lanes:]), curve)
			if Cheapest(beliefs[i*block:][:block], &want, &least); want != Vector(got[i*layout.Lanes:]) {
				t.Errorf("%s: pixel %d has the wrong labels", s.name, i)
			}
		}
	}
}
