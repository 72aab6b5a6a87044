package misfit

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/tools/synth"
)

const views, bins = 5, 7

func randomTerm(seed uint64, kinds int) (t *Term, sums []float64) {
	rng := synth.Rand(seed)
	t = &Term{Views: views, Bins: bins, Sigma: 0.3, Targets: brute.Normal(rng, views*bins), Flicker: float64(seed%2) * 3 * rng.Float64()}
	for range t.Targets {
		t.Weights, t.Kinds = append(t.Weights, 0.3+rng.Float64()), append(t.Kinds, Kind(rng.IntN(kinds)))
	}
	for bin := 0; seed%4 > 1 && bin < bins; bin++ {
		t.Stripes = append(t.Stripes, 3*rng.Float64())
	}
	return t, brute.Normal(rng, views*bins)
}

// Fitting Gaussian offsets is the same as adding their covariance to that of the noise.
func TestTheCostIsThatOfCorrelatedNoise(t *testing.T) {
	for seed := range uint64(20) {
		term, sums := randomTerm(seed, 1)
		covariance := mat.NewDense(len(sums), len(sums), nil)
		covariance.Apply(func(a, b int, v float64) float64 {
			if a == b {
				v += 1 / term.Weights[a]
			}
			if a/bins == b/bins {
				v += term.Flicker
			}
			if a%bins == b%bins && term.Stripes != nil {
				v += term.Stripes[a%bins]
			}
			return v
		}, covariance)
		var pulls mat.VecDense
		residuals := mat.NewVecDense(len(sums), floats.SubTo(make([]float64, len(sums)), sums, term.Targets))
		brute.Check(pulls.SolveVec(covariance, residuals))
		if got, want := term.Fit(sums), mat.Dot(residuals, &pulls)/2; math.Abs(got-want) > 1e-9*want {
			t.Errorf("seed %d: %.12g, want %.12g", seed, got, want)
		}
	}
}

// Any multipliers give a tangent below the cost, and those that an ascent settles on give one that touches it.
func TestTheConjugateGivesTangents(t *testing.T) {
	for seed := range uint64(20) {
		term, sums := randomTerm(seed, 3)
		cost, ascent := term.Fit(slices.Clone(sums)), NewAscent(term, 1)
		multipliers, narrow, prices := make([]float32, len(sums)), make([]float32, len(sums)), make([]float64, len(sums))
		for r, sum := range sums {
			narrow[r] = float32(sum)
		}
		height := 0.0
		for range 500 {
			ascent.Ascend(multipliers, slices.Repeat([]float32{0.5}, len(sums)), narrow)
			for r, y := range multipliers {
				prices[r] = term.Limit(r, float64(y))
			}
			linear, quadratic := term.Conjugate(prices)
			if height = floats.Dot(prices, sums) - linear - quadratic; height > cost+1e-9 {
				t.Fatalf("seed %d: the tangent is at %g, above the cost %g", seed, height, cost)
			}
		}
		if height < cost-1e-4 {
			t.Errorf("seed %d: the tangent ends at %g, below the cost %g", seed, height, cost)
		}
	}
}

func TestATangentTouchesAtTheExpectedSums(t *testing.T) {
	for seed := range uint64(20) {
		term, prices := randomTerm(seed, 1)
		sums := term.Expected(prices)
		linear, quadratic := term.Conjugate(prices)
		if height, cost := floats.Dot(prices, sums)-linear-quadratic, term.Fit(sums); math.Abs(height-cost) > 1e-6*cost {
			t.Errorf("seed %d: the tangent is at %g, and the cost at %g", seed, height, cost)
		}
	}
}
