package brute

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/labelimg/labelimg/mrf"
)

// Marginals returns each label's probability, if a labeling's is proportional to exp(-energy / temperature).
func Marginals(m *mrf.Model, temperature float64) []float64 {
	marginals, total := make([]float64, m.Offset(m.Variables())), 0.0
	Each(Counts(m), func(labels mrf.Labeling) {
		p := math.Exp(-m.Energy(labels) / temperature)
		total += p
		for v, label := range labels {
			m.Of(marginals, v)[label] += p
		}
	})
	floats.Scale(1/total, marginals)
	return marginals
}

// SmoothedPair returns the marginals of two variables that minimise the mean energy less the temperature
// times some entropies: that of the pair, and that of each variable times a weight. It is mirror descent.
func SmoothedPair(m *mrf.Model, temperature, nodeEntropy float64) []float64 {
	columns := m.Labels(1)
	logarithms, marginals := make([]float64, m.Labels(0)*columns), make([]float64, m.Offset(2))
	first, second := m.Of(marginals, 0), m.Of(marginals, 1)
	for range 5000 {
		clear(marginals)
		floats.AddConst(-floats.LogSumExp(logarithms), logarithms)
		for i, logarithm := range logarithms {
			first[i/columns] += math.Exp(logarithm)
			second[i%columns] += math.Exp(logarithm)
		}
		for i, logarithm := range logarithms {
			energy := m.Energy(mrf.Labeling{int32(i / columns), int32(i % columns)})
			logarithms[i] -= (energy/temperature + logarithm + nodeEntropy*math.Log(first[i/columns]*second[i%columns])) / (1 + 2*nodeEntropy)
		}
	}
	return marginals
}
