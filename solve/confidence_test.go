package solve_test

import (
	"errors"
	"math"
	"testing"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/tools/synth"
	"github.com/labelimg/labelimg/volume"
)

// judge streams a grid of one page, and returns its labels, the confidence in them, and the number of boxes.
func judge(t *testing.T, c *solve.Confidence, g *potts.Grid, settings solve.Settings) (labels mrf.Labeling, sure []float64, boxes int, err error) {
	labels, sure = make(mrf.Labeling, g.Pixels()), make([]float64, g.Pixels())
	c.Writer = volume.WriterFunc(func(box volume.Box, piece *picture.Picture) error {
		for i := range box.Voxels() {
			sure[box.Min.Y*g.Width+i] = piece.Samples.At(i)
		}
		return nil
	})
	_, err = c.Stream(t.Context(), brute.Source(g), settings, func(box volume.Box, own mrf.Labeling) error {
		copy(labels[box.Min.Y*g.Width:], own)
		boxes++
		return nil
	})
	return labels, sure, boxes, err
}

func TestConfidenceAndCountsOnAChainAreExact(t *testing.T) {
	g := brute.Must(potts.NewGrid(8, 1, 3, brute.Normal(synth.Rand(4), 24)))
	g.Weight = 1.1
	c, m := &solve.Confidence{Counting: true}, g.General()
	labels, sure, _, err := judge(t, c, g, solve.Settings{})
	brute.Check(err)
	marginals := brute.Marginals(m, 1)
	for v, label := range labels {
		if want := m.Of(marginals, v)[label]; math.Abs(sure[v]-want) > 0.01 {
			t.Errorf("pixel %d: %g, want %g", v, sure[v], want)
		}
	}
	for k, count := range c.Counts {
		var total, mean, square float64
		brute.Each(brute.Counts(m), func(labels mrf.Labeling) {
			p, n := math.Exp(-m.Energy(labels)), 0.0
			for _, label := range labels {
				if int(label) == k {
					n++
				}
			}
			total, mean, square = total+p, mean+p*n, square+p*n*n
		})
		mean /= total
		if deviation := math.Sqrt(square/total - mean*mean); math.Abs(count.Expected-mean) > 0.03 || math.Abs(count.Deviation()/deviation-1) > 0.07 {
			t.Errorf("label %d: %+v, want %g ± %g", k, count, mean, deviation)
		}
	}
}

func TestConfidenceComesTrueThoughTheWeightIsTooLow(t *testing.T) {
	const width, height, sigma = 120, 700, 0.7
	rng, truth := synth.Rand(5), make([]int32, width*height)
	costs, ones := make([]float64, 2*len(truth)), 0.0
	for pixel := range truth {
		if math.Sin(float64(pixel%width)/5)*math.Sin(float64(pixel/width)/7) > 0.2 {
			truth[pixel], ones = 1, ones+1
		}
		costs[2*pixel+1] = (0.5 - float64(truth[pixel]) - sigma*rng.NormFloat64()) / (sigma * sigma)
	}
	g := brute.Must(potts.NewGrid(width, height, 2, costs))
	g.Weight, g.Neighbors = 0.4, 8
	for _, limit := range []int64{0, memory.Ceiling(6 << 20)} {
		c := &solve.Confidence{Likelihoods: true, Counting: true}
		labels, sure, boxes, err := judge(t, c, g, solve.Settings{MaxMemory: limit})
		brute.Check(err)
		wrong, foreseen, doubted := 0.0, 0.0, 0.0
		for pixel, label := range labels {
			if foreseen += 1 - sure[pixel]; label != truth[pixel] {
				if wrong++; sure[pixel] < 0.97 {
					doubted++
				}
			}
		}
		if math.Abs(foreseen/wrong-1) > 0.25 || doubted < 0.85*wrong || (boxes > 1) != (limit > 0) {
			t.Errorf("in %d boxes: %g labels are wrong, %g of them doubted, and %g were foreseen", boxes, wrong, doubted, foreseen)
		}
		if count := c.Counts[1]; math.Abs(count.Expected-ones) > 3*count.Deviation() || count.Deviation() > ones/30 {
			t.Errorf("in %d boxes: the count is %+v, and the truth %g", boxes, count, ones)
		}
	}
}

func TestConfidenceRefusesWhatItCannotJudge(t *testing.T) {
	many, rewarding := brute.Must(potts.NewGrid(2, 1, 65, make([]float64, 130))), brute.Must(potts.NewGrid(2, 1, 2, make([]float64, 4)))
	rewarding.Weight = -1
	for _, g := range []*potts.Grid{many, rewarding} {
		if _, _, _, err := judge(t, new(solve.Confidence), g, solve.Settings{}); !errors.Is(err, solve.ErrSettings) {
			t.Errorf("%d labels and the weight %g: %v", g.Labels, g.Weight, err)
		}
	}
}
