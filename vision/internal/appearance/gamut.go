package appearance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/labelimg/labelimg/internal/fmath"
	"github.com/labelimg/labelimg/vision/internal/colors"
)

// A gamut is the few thousand cells of colour space that a picture occupies.
// Colour models are fitted to them and evaluated on them, not on pixels.
type gamut struct {
	cells   []colors.Color
	indices []int32 // of every possible cell in cells, plus 1
	bits    uint8   // of each channel
}

func newGamut(channels int) *gamut {
	if channels == 1 {
		return &gamut{indices: make([]int32, 256), bits: 8}
	}
	return &gamut{indices: make([]int32, 64*64*64), bits: 6}
}

func (g *gamut) key(color []float32) (key int) {
	for _, v := range color {
		key = key<<g.bits | min(int(v), 255)>>(8-g.bits)
	}
	return key
}

// admit adds the cells that some features occupy.
func (g *gamut) admit(f *features) {
	size := float64(int(1) << (8 - g.bits))
	for color := range slices.Chunk(f.values, f.channels) {
		if key := g.key(color); g.indices[key] == 0 {
			centre := make(colors.Color, len(color))
			for c, v := range color {
				centre[c] = (math.Floor(float64(v)/size) + 0.5) * size
			}
			g.cells = append(g.cells, centre)
			g.indices[key] = int32(len(g.cells))
		}
	}
}

// locate returns the cell of each pixel, of features that were admitted.
func (g *gamut) locate(f *features) []int32 {
	cells := make([]int32, f.pixels())
	for i := range cells {
		cells[i] = max(g.indices[g.key(f.values[i*f.channels:][:f.channels])]-1, 0) // a file may change between passes
	}
	return cells
}

// costs fits a mixture of Gaussians to the counts of a class's pixels in each
// cell, and returns each cell's negative log density. A share of outliers can have any colour.
func (g *gamut) costs(counts []float64, outliers float64) []float32 {
	const components = 7
	var samples []colors.Cluster
	total := 0.0
	for cell, count := range counts {
		if total += count; count > 0 {
			samples = append(samples, colors.Cluster{Centre: g.cells[cell], Count: count})
		}
	}
	channels := len(g.cells[0])
	density := make([]float64, len(g.cells))
	centres := colors.KMeans(thinned(samples, 800), nil, components)
	groups := make([][]colors.Cluster, len(centres))
	for _, sample := range samples {
		k, _ := colors.Nearest(centres, sample.Centre)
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
func thinned(samples []colors.Cluster, most int) (kept []colors.Cluster) {
	for i := 0; i < len(samples); i += 1 + len(samples)/most {
		kept = append(kept, samples[i])
	}
	return kept
}

// addGaussian adds the density of the Gaussian that fits some colours, times the weight of each pixel among them.
func (g *gamut) addGaussian(density []float64, group []colors.Cluster, perPixel float64) {
	const blur = 16   // a variance that flat colours have too
	const remote = 60 // a squared distance beyond which the outliers' density is a million times as high
	channels := len(group[0].Centre)
	points, counts, mean := mat.NewDense(len(group), channels, nil), make([]float64, len(group)), colors.Cluster{}
	for i, sample := range group {
		points.SetRow(i, sample.Centre)
		counts[i] = 2 * sample.Count // one pixel alone must not divide by zero
		mean.Add(sample.Centre, sample.Count)
	}
	var covariance, precision mat.SymDense
	stat.CovarianceMatrix(&covariance, points, counts)
	for c := range channels {
		covariance.SetSym(c, c, covariance.At(c, c)+blur)
	}
	var factors mat.Cholesky
	if !factors.Factorize(&covariance) || factors.InverseTo(&precision) != nil {
		return
	}
	peak := mean.Count * perPixel * math.Exp(distmv.NormalLogProb(mean.Centre, mean.Centre, &factors))
	var form [3][3]float64
	for i := range channels * channels {
		form[i/channels][i%channels] = precision.At(i/channels, i%channels)
	}
	for cell, color := range g.cells {
		var d [3]float64
		for c, v := range color {
			d[c] = v - mean.Centre[c]
		}
		distance := 0.0
		for c, row := range form {
			distance += float64(d[c] * (float64(row[0]*d[0]) + float64(row[1]*d[1]) + float64(row[2]*d[2])))
		}
		if distance < remote {
			density[cell] += float64(peak * fmath.Exp(-distance/2))
		}
	}
}
