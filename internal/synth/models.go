package synth

import (
	"github.com/labelimg/labelimg/potts"
)

// FrustratedGrid returns a square Potts grid with weak random data costs and
// edge weights of both signs, whose relaxation is not tight.
func FrustratedGrid(side, labels int, seed uint64) (*potts.Grid, error) {
	return RandomPotts(side, labels, 0.1, seed)
}

// RandomPotts returns the model of Ravikumar, Agarwal and Wainwright's experiments:
// edge weights uniform within ±1, and data costs uniform within ±snr.
func RandomPotts(side, labels int, snr float64, seed uint64) (*potts.Grid, error) {
	rng, costs := Rand(seed), make([]float64, side*side*labels)
	for i := range costs {
		costs[i] = snr * (2*rng.Float64() - 1)
	}
	g, err := potts.NewGrid(side, side, labels, costs)
	if err != nil {
		return nil, err
	}
	g.EdgeWeights = [][]float64{make([]float64, side*side), make([]float64, side*side)}
	for _, weights := range g.EdgeWeights {
		for i := range weights {
			weights[i] = 2*rng.Float64() - 1
		}
	}
	return g, nil
}
