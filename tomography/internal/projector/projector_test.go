package projector

import (
	"fmt"
	"math"
	"testing"

	"github.com/labelimg/labelimg/tomography/internal/geometry"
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

// The columns are the slow twin: they weigh each pixel in each ray by the definition.
func TestProjectionsAreThoseOfTheColumns(t *testing.T) {
	for seed := range uint64(60) {
		rng := synth.Rand(seed)
		beam := geometry.Beam{
			Angles: []float64{0, 45, 90, 135, 180, 360 * rng.Float64(), 360 * rng.Float64(), 360 * rng.Float64()}[seed%8:], Bins: 1 + rng.IntN(70),
			Width: 1 + rng.IntN(40), Height: 1 + rng.IntN(40), BinPixels: 0.4 + 2*rng.Float64(), PixelSize: 1, SourceDistance: []float64{0, 0, 80}[seed%3],
		}
		slices := 1 + rng.IntN(3)
		switch seed {
		case 0: // several blocks
			beam.Width, beam.Height, beam.Bins, slices = 900, 300, 700, 1
		case 1: // several batches
			beam.Width, beam.Height, slices = 150, 140, 11
		}
		beam.Column, beam.Row, beam.Center = float64(beam.Width)*rng.Float64(), float64(beam.Height)*rng.Float64(), float64(beam.Bins)*rng.Float64()
		x, y := brute.Normal(rng, slices*beam.Pixels()), brute.Normal(rng, slices*beam.Rays())
		forward, adjoint, columns := make([]float64, len(y)), make([]float64, len(x)), NewColumns(beam)
		for i, v := range x {
			for _, e := range columns.Append(nil, i%beam.Pixels()) {
				ray := i/beam.Pixels()*beam.Rays() + int(e.Ray)
				forward[ray], adjoint[i] = forward[ray]+float64(e.Weight)*v, adjoint[i]+float64(e.Weight)*y[ray]
			}
		}
		p := New(beam, slices, 0)
		exactForward, exactAdjoint, fastForward, fastAdjoint := make([]float64, len(y)), make([]float64, len(x)), make([]float32, len(y)), make([]float32, len(x))
		p.ExactAdjoint(exactAdjoint, y)
		p.ExactForward(exactForward, x)
		p.Adjoint(fastAdjoint, narrowed(y))
		p.Forward(fastForward, narrowed(x))
		var difference, worst float64
		for i, v := range exactForward {
			difference, worst = difference+v*y[i], max(worst, math.Abs(v-forward[i]), math.Abs(v-float64(fastForward[i])))
		}
		for ray := range beam.Rays() {
			row, _ := Row(beam, ray)
			sum := 0.0
			for _, c := range row {
				sum += c.Weights[0]*x[c.Pixels[0]] + c.Weights[1]*x[max(c.Pixels[1], 0)]
			}
			if math.Abs(sum-exactForward[ray]) > 1e-9 {
				t.Fatalf("seed %d: the row of ray %d gives %g, want %g", seed, ray, sum, exactForward[ray])
			}
		}
		for i, v := range exactAdjoint {
			difference, worst = difference-v*x[i], max(worst, math.Abs(v-adjoint[i]), math.Abs(v-float64(fastAdjoint[i])))
		}
		if !(math.Abs(difference) < 1e-9 && worst < 3e-4) {
			t.Errorf("seed %d: <Ax, y> - <x, A'y> = %g, and a value is off by %g", seed, difference, worst)
		}
	}
}

func BenchmarkProjector(b *testing.B) {
	for _, c := range []struct{ side, views, slices, source int }{{256, 8, 1, 0}, {512, 180, 1, 0}, {128, 180, 32, 0}, {2048, 180, 1, 0}, {512, 180, 1, 2000}} {
		centre := float64(c.side-1) / 2
		beam := geometry.Beam{Bins: c.side, Width: c.side, Height: c.side, Column: centre, Row: centre, Center: centre, BinPixels: 1, PixelSize: 1, SourceDistance: float64(c.source)}
		for view := range c.views {
			beam.Angles = append(beam.Angles, 180*float64(view)/float64(c.views))
		}
		p, pixels, sums := New(beam, c.slices, 0), make([]float32, c.slices*beam.Pixels()), make([]float32, c.slices*beam.Rays())
		for name, project := range map[string]func(){"forward": func() { p.Forward(sums, pixels) }, "adjoint": func() { p.Adjoint(pixels, sums) }} {
			b.Run(fmt.Sprint(name, c), func(b *testing.B) {
				for b.Loop() {
					project()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(pixels)*c.views), "ns/voxel/view")
			})
		}
	}
}
