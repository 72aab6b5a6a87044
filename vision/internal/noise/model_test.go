package noise

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestDevianceIsItsIntegral(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		m := Model{Sigma: 0.5 + 3*rng.Float64(), Photon: []float64{0, 1e-9, 1e-3, 1, 20}[rng.IntN(5)], Dark: 20 * rng.Float64()}
		value, mean := 50*rng.Float64()-5, 50*rng.Float64()-5
		const steps = 20000
		want, step := 0.0, (mean-value)/steps
		for i := range steps {
			at := value + (float64(i)+0.5)*step
			want += (at - value) / m.Variance(at) * step
		}
		if got := m.Deviance(value, mean); math.Abs(got-want) > 1e-4*want {
			t.Errorf("%+v from %g to %g: %g, want %g", m, value, mean, got, want)
		}
	}
}

func TestTheStabiliserEvensTheNoiseAndHasAnInverse(t *testing.T) {
	m := Model{Sigma: 3, Photon: 2, Dark: 100}
	s := m.Stabiliser()
	for _, value := range []float64{-50, 90, 100, 150, 1e3, 1e6} {
		if back := s.Value(s.Level(value)); math.Abs(back-value) > 1e-9*math.Abs(value) {
			t.Errorf("%g came back as %g", value, back)
		}
		if deviation := (s.Level(value+0.01) - s.Level(value)) / 0.01 * math.Sqrt(m.Variance(value)); value > m.Dark && math.Abs(deviation-1) > 0.01 {
			t.Errorf("at %g the deviation becomes %g", value, deviation)
		}
	}
}
