package levels

import (
	"cmp"
	"math"

	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/vision/internal/colors"
	"github.com/labelimg/labelimg/vision/internal/costs"
	"github.com/labelimg/labelimg/vision/internal/noise"
)

// result returns the model in numbers that are short enough to type. What was given stands.
func (f *fit) result() costs.Model {
	m, n := f.model, f.model.NoiseModel()
	if m.Spread != nil && f.given.Spread == nil {
		for k, s := range m.Spread {
			m.Spread[k] = numbers.Significant(s, 3)
		}
		if m.Noise != noise.Impulse && f.given.Noise != noise.Poisson && f.given.Photon == 0 {
			m.Noise = noise.Gaussian
		}
	}
	n.Sigma, n.Photon = cmp.Or(f.given.Sigma, numbers.Significant(n.Sigma, 3)), cmp.Or(f.given.Photon, numbers.Significant(n.Photon, 3))
	m = m.WithNoise(m.Noise, n)
	m.Weight, m.Blur = cmp.Or(f.given.Weight, m.Weight), cmp.Or(f.given.Blur, m.Blur)
	if f.given.Levels == nil {
		m = f.tidy(m)
	}
	return m
}

// tidy rounds estimated levels to values that the picture can hold and a person can type, and orders them.
func (f *fit) tidy(m costs.Model) costs.Model {
	low, high := f.Low, f.High
	if m.Blurred() { // a thin part never shows its full contrast
		low, high = f.Whole.Kind.Range()
	}
	spreads := map[*float64]float64{} // by each level's address, which sorting keeps
	for k, level := range m.Levels {
		for c, v := range level {
			switch v = min(max(v, low), high); {
			case !f.Whole.Kind.Float() && m.Noise == noise.Poisson: // a mean of few counts is no whole number
				level[c] = math.Round(100*v) / 100
				if deviation := math.Sqrt(m.NoiseModel().Variance(v)); deviation > 8 {
					level[c] = math.Round(v)
				}
			case !f.Whole.Kind.Float():
				level[c] = math.Round(v)
			case v == 0 || f.Noiseless:
				level[c] = v
			default:
				level[c] = numbers.Significant(v, max(1, 4+int(math.Log10(math.Abs(v)/f.Noise.Sigma))))
			}
		}
		if m.Spread != nil {
			spreads[&level[0]] = m.Spread[k]
		}
	}
	if m.Levels = colors.ByBrightness(m.Levels); m.Spread != nil {
		m.Spread = nil
		for _, level := range m.Levels {
			m.Spread = append(m.Spread, spreads[&level[0]])
		}
	}
	return m
}
