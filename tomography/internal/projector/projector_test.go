package projector

import (
	"math"
	"testing"

	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/tools/synth"
)

func narrowed(values []float64) []float32 {
	narrow := make([]float32, len(values))
	for i, v := range values {
		narrow[i] = float32(v)
	}
	return narrow
}

func TestTheAdjointIsExactAndTheKernelsAgreeWithIt(t *testing.T) {
	const width, height, count = 37, 22, 300
	rng := synth.Rand(1)
	rays := make([]Ray, count)
	for i := range rays {
		rays[i] = Ray{60*rng.Float64() - 10, 40*rng.Float64() - 10, rng.NormFloat64(), rng.NormFloat64()}
	}
	p, x, y := New(width, height, rays, 0), brute.Normal(rng, width*height), brute.Normal(rng, count)
	forward, adjoint, fastForward, fastAdjoint := make([]float64, count), make([]float64, len(x)), make([]float32, count), make([]float32, len(x))
	p.ExactForward(forward, x)
	p.ExactAdjoint(adjoint, y)
	p.Forward(fastForward, narrowed(x))
	p.Adjoint(fastAdjoint, narrowed(y))
	var difference, worst float64
	for i, v := range forward {
		difference, worst = difference+v*y[i], max(worst, math.Abs(v-float64(fastForward[i])))
	}
	for i, v := range adjoint {
		difference, worst = difference-v*x[i], max(worst, math.Abs(v-float64(fastAdjoint[i])))
	}
	if math.Abs(difference) > 1e-10 || worst > 1e-4 {
		t.Errorf("<Ax, y> - <x, A'y> = %g, and the kernels are off by %g", difference, worst)
	}
}

func BenchmarkProjector(b *testing.B) {
	const side, views = 256, 10
	var rays []Ray
	for i := range views * 363 {
		sin, cos := math.Sincos(math.Pi * float64(i/363) / views)
		rays = append(rays, Ray{side/2 + float64(i%363-181)*cos, side/2 - float64(i%363-181)*sin, sin, cos})
	}
	p, picture, sums := New(side, side, rays, 1), make([]float32, side*side), make([]float32, len(rays))
	b.Run("forward", func(b *testing.B) {
		for b.Loop() {
			p.Forward(sums, picture)
		}
	})
	b.Run("adjoint", func(b *testing.B) {
		for b.Loop() {
			p.Adjoint(picture, sums)
		}
	})
}
