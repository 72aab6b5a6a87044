package shading

import (
	"cmp"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/fmath"
)

// A component is a share of some values, with their mean and variance.
type component struct{ share, mean, variance float64 }

// A mixture describes values as a few normals. It is fitted to groups of values that follow one another in size.
type mixture struct {
	parts  []component
	groups []component
	tops   []float64 // each group's highest value
	floor  float64   // of the variances
	// responsibilities holds, for each group, the probability of each part.
	responsibilities [][mostParts]float64
	// length is that of a value's description, in nats.
	length float64
}

const mostParts = 8

// newMixture takes as many parts as there are distinct clusters. One that only refines the
// shape of another would let the light's remains pass for levels.
func newMixture(values []float64, floor float64) *mixture {
	const groups, worth = 200, 0.01 // nats for each value
	sorted, m := slices.Sorted(slices.Values(values)), &mixture{floor: floor}
	for some := range slices.Chunk(sorted, len(sorted)/groups+1) {
		g := component{share: float64(len(some)) / float64(len(sorted))}
		for _, v := range some {
			g.mean += v / float64(len(some))
		}
		for _, v := range some {
			g.variance += float64((v-g.mean)*(v-g.mean)) / float64(len(some))
		}
		m.groups, m.tops = append(m.groups, g), append(m.tops, some[len(some)-1])
	}
	m.parts = []component{{1, m.groups[0].mean, math.MaxFloat32}}
	m.runEM(2)
	for len(m.parts) < mostParts {
		split := m.split()
		if split.length > m.length-worth {
			break
		}
		m = split
	}
	return m
}

// split returns the best mixture in which one part has become two.
func (m *mixture) split() *mixture {
	var trials []*mixture
	for k, p := range m.parts {
		trial, step := *m, 0.8*math.Sqrt(p.variance)
		trial.parts = append(slices.Clone(m.parts), component{p.share / 2, p.mean + step, p.variance / 3})
		trial.parts[k] = component{p.share / 2, p.mean - step, p.variance / 3}
		trial.runEM(4)
		trials = append(trials, &trial)
	}
	best := slices.MinFunc(trials, func(a, b *mixture) int { return cmp.Compare(a.length, b.length) })
	best.runEM(12)
	return best
}

// runEM takes steps of expectation and maximisation.
func (m *mixture) runEM(rounds int) {
	m.responsibilities = make([][mostParts]float64, len(m.groups))
	for range rounds {
		m.expect()
		for k, old := range m.parts {
			var share, sum, squares float64
			for i, g := range m.groups {
				own, away := float64(g.share*m.responsibilities[i][k]), g.mean-old.mean
				share, sum, squares = share+own, sum+float64(own*away), squares+float64(own*(float64(away*away)+g.variance))
			}
			if shift := sum / share; share > 1e-9 {
				m.parts[k] = component{share, old.mean + shift, max(squares/share-float64(shift*shift), m.floor)}
			}
		}
	}
	m.expect()
}

func (m *mixture) expect() {
	var bases [mostParts]float64
	for k, p := range m.parts {
		bases[k] = fmath.Log(p.variance/(p.share*p.share)) / 2
	}
	m.length = 0
	for i, g := range m.groups {
		costs := m.responsibilities[i][:len(m.parts)]
		for k, p := range m.parts {
			costs[k] = bases[k] + (float64((g.mean-p.mean)*(g.mean-p.mean))+g.variance)/(2*p.variance)
		}
		least := slices.Min(costs)
		fmath.Softmin(costs, 1)
		m.length += float64(g.share * (least + fmath.Log(slices.Max(costs))))
	}
}

// of returns each part's probability for a value.
func (m *mixture) of(value float64) []float64 {
	group, _ := slices.BinarySearch(m.tops, value)
	return m.responsibilities[min(group, len(m.tops)-1)][:len(m.parts)]
}
