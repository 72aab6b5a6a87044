package vision

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/labelimg/labelimg/internal/fmath"
)

// A gamut is the few thousand cells of colour space that a picture occupies.
// Colour models are fitted to them and evaluated on them, not on pixels.
type gamut struct {
	cells   []Level
	indices []int32 // of every possible cell in cells, plus 1
	size    float32 // of a cell
}

func newGamut(channels int) *gamut {
	if channels == 1 {
		return &gamut{indices: make([]int32, 256), size: 1}
	}
	return &gamut{indices: make([]int32, 64*64*64), size: 4}
}

// locate returns the cell of each pixel.
func (g *gamut) locate(f *features) []int32 {
	cells, side := make([]int32, f.pixels()), int(256/g.size)
	for i := range cells {
		color, key := f.values[i*f.channels:][:f.channels], 0
		for _, v := range color {
			key = key*side + min(int(v/g.size), side-1)
		}
		if g.indices[key] == 0 {
			centre := make(Level, len(color))
			for c, v := range color {
				centre[c] = (math.Floor(float64(v/g.size)) + 0.5) * float64(g.size)
			}
			g.cells = append(g.cells, centre)
			g.indices[key] = int32(len(g.cells))
		}
		cells[i] = g.indices[key] - 1
	}
	return cells
}

// costs fits a mixture of Gaussians to the counts of a class's pixels in each
// cell, and returns each cell's negative log density. A share of outliers can have any colour.
func (g *gamut) costs(counts []float64, outliers float64) []float32 {
	const components = 7
	var samples []cluster
	total := 0.0
	for cell, count := range counts {
		if total += count; count > 0 {
			samples = append(samples, cluster{g.cells[cell], count})
		}
	}
	channels := len(g.cells[0])
	density := make([]float64, len(g.cells))
	centres := kMeans(thinned(samples, 800), nil, components)
	groups := make([][]cluster, len(centres))
	for _, sample := range samples {
		k, _ := nearest(centres, sample.centre)
		groups[k] = append(groups[k], sample)
	}
	for _, group := range groups {
		if len(group) > 0 {
			g.addGaussian(density, group, (1-outliers)/total)
		}
	}
	costs, uniform := make([]float32, len(g.cells)), outliers/math.Pow(256, float64(channels))
	for cell, p := range density {
		costs[cell] = float32(math.Round(-fmath.Log(p+uniform)*1024) / 1024) // the last bits may differ between processors
	}
	return costs
}

// thinned keeps at most so many evenly spread samples.
func thinned(samples []cluster, most int) (kept []cluster) {
	for i := 0; i < len(samples); i += 1 + len(samples)/most {
		kept = append(kept, samples[i])
	}
	return kept
}

// addGaussian adds the density of the Gaussian that fits some colours, times the weight of each pixel among them.
func (g *gamut) addGaussian(density []float64, group []cluster, perPixel float64) {
	const blur = 16 // a variance that flat colours have too
	channels := len(group[0].centre)
	colors, counts, mean := mat.NewDense(len(group), channels, nil), make([]float64, len(group)), cluster{}
	for i, sample := range group {
		colors.SetRow(i, sample.centre)
		counts[i] = 2 * sample.count // one pixel alone must not divide by zero
		mean.add(sample.centre, sample.count)
	}
	var covariance, precision mat.SymDense
	stat.CovarianceMatrix(&covariance, colors, counts)
	for c := range channels {
		covariance.SetSym(c, c, covariance.At(c, c)+blur)
	}
	var factors mat.Cholesky
	if !factors.Factorize(&covariance) || factors.InverseTo(&precision) != nil {
		return
	}
	peak := mean.count * perPixel * math.Exp(distmv.NormalLogProb(mean.centre, mean.centre, &factors))
	var form [3][3]float64
	for i := range channels * channels {
		form[i/channels][i%channels] = precision.At(i/channels, i%channels)
	}
	for cell, color := range g.cells {
		var d [3]float64
		for c, v := range color {
			d[c] = v - mean.centre[c]
		}
		distance := 0.0
		for c, row := range form {
			distance += float64(d[c] * (float64(row[0]*d[0]) + float64(row[1]*d[1]) + float64(row[2]*d[2])))
		}
		density[cell] += float64(peak * fmath.Exp(-distance/2))
	}
}
