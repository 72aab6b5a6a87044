package synth

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/volume"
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

// NoisyShapes returns the problem of denoising shapes whose levels are 1.4 sigma apart.
func NoisyShapes(width, height, labels int, seed uint64) (*potts.Grid, error) {
	return denoisingGrid(Shapes(width, height, labels, 20, seed), volume.Point{X: width, Y: height, Z: 1}, labels, seed)
}

// NoisyGrains is NoisyShapes for a volume of grains, with three labels.
func NoisyGrains(size volume.Point, seed uint64) (*potts.Grid, error) {
	return denoisingGrid(Grains(size, 6, 1, seed), size, 3, seed)
}

func denoisingGrid(truths []int32, size volume.Point, labels int, seed uint64) (*potts.Grid, error) {
	rng, costs := Rand(seed), make([]float64, 0, len(truths)*labels)
	for _, truth := range truths {
		seen := float64(truth) + 0.7*rng.NormFloat64()
		for k := range labels {
			costs = append(costs, (seen-float64(k))*(seen-float64(k)))
		}
	}
	return potts.NewVolume(size, labels, costs)
}

// Tables returns a model with a table from draw on each edge, and on each variable too unless bare.
func Tables(variables, labels int, edges [][2]int, bare bool, draw func(entries int) []float64) (*mrf.Model, error) {
	m, err := mrf.NewModel(slices.Repeat([]int{labels}, variables))
	for v := 0; v < variables && !bare && err == nil; v++ {
		err = m.Add([]int{v}, draw(labels))
	}
	for i := 0; i < len(edges) && err == nil; i++ {
		err = m.Add(edges[i][:], draw(labels*labels))
	}
	return m, err
}

// GridEdges lists the edges of a square grid.
func GridEdges(side int) (edges [][2]int) {
	for v := range side * side {
		if v%side+1 < side {
			edges = append(edges, [2]int{v, v + 1})
		}
		if v+side < side*side {
			edges = append(edges, [2]int{v, v + side})
		}
	}
	return edges
}

// WriteLG writes a model without terms or a constant in UAI's format of logarithms.
func WriteLG(w io.Writer, m *mrf.Model) error {
	var sizes, scopes, tables strings.Builder
	add := func(f mrf.Factor) {
		fmt.Fprintln(&scopes, len(f.Scope), strings.Trim(fmt.Sprint(f.Scope), "[]"))
		fmt.Fprint(&tables, len(f.Table))
		for i := range f.Table {
			fmt.Fprintf(&tables, " %.4f", 0-f.At(i))
		}
		fmt.Fprintln(&tables)
	}
	for v := range m.Variables() {
		fmt.Fprint(&sizes, m.Labels(v), " ")
		add(mrf.Factor{Scope: []int{v}, Table: m.Unary(v), Weight: 1})
	}
	for _, f := range m.Factors() {
		add(f)
	}
	_, err := fmt.Fprintf(w, "MARKOV\n%d\n%s\n%d\n%s%s", m.Variables(), &sizes, m.Variables()+len(m.Factors()), &scopes, &tables)
	return err
}
