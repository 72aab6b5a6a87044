package raysum

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/tools/synth"
)

// plainMinimum is the oracle's slow twin: dynamic programming over prefix sums.
func plainMinimum(ray Ray, labels int, multipliers []float64) float64 {
	least := []float64{0}
	for costs := range slices.Chunk(multipliers, labels) {
		next := slices.Repeat([]float64{math.Inf(1)}, len(least)+labels-1)
		for sum, before := range least {
			for k, cost := range costs {
				next[sum+k] = min(next[sum+k], before+cost)
			}
		}
		least = next
	}
	for sum := range least {
		least[sum] += ray.CostOf(sum)
	}
	return mrf.Least(least)
}

func randomRay(rng *rand.Rand, pixels, labels int) *term {
	return &term{Ray: Ray{rng.Perm(pixels), rng.IntN(pixels*(labels-1) + 2), []float64{0}}, labels: labels}
}

func TestTheOracleEqualsPlainDynamicProgramming(t *testing.T) {
	rng := synth.Rand(1)
	for trial := range 6000 {
		term := randomRay(rng, 1+rng.IntN(30), 1+rng.IntN(7))
		draw, scale := brute.Costs(rng)
		if trial%4 == 0 {
			term.Costs = draw(2 + rng.IntN(9))
		}
		for range 2 { // the second call meets what the first left behind
			multipliers, labels := draw(len(term.Pixels)*term.labels), make([]int32, len(term.Pixels))
			want, got := plainMinimum(term.Ray, term.labels, multipliers), term.Minimize(multipliers, labels)
			if !math.IsInf(got, 1) && got != term.Cost(labels) {
				t.Fatalf("trial %d: returned the cost %g for labels that cost %g", trial, got, term.Cost(labels))
			}
			for i := 0; i < len(labels) && !math.IsInf(got, 1); i++ {
				got += multipliers[i*term.labels+int(labels[i])]
			}
			if got != want && !(math.Abs(got-want) <= 1e-9*max(scale, math.Abs(want))) {
				t.Fatalf("trial %d: the minimum is %g, want %g", trial, got, want)
			}
		}
	}
}

func BenchmarkOracle(b *testing.B) {
	const pixels, labels = 256, 6
	rng := synth.Rand(1)
	multipliers, chosen := brute.Normal(rng, pixels*labels), make([]int32, pixels)
	exact := &term{Ray: Ray{rng.Perm(pixels), 501, []float64{0}}, labels: labels}
	soft := &term{Ray: Ray{exact.Pixels, 500, []float64{1, 0, 1}}, labels: labels}
	for name, run := range map[string]func(){
		"exact": func() { exact.Minimize(multipliers, chosen) },
		"soft":  func() { soft.Minimize(multipliers, chosen) },
		"plain": func() { plainMinimum(exact.Ray, labels, multipliers) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
		})
	}
}
