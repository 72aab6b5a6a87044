package strokes

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/volume"
)

// A census counts the numbers in a grey or paletted file, and which of them meet along a row.
type census struct {
	counts  map[float64]int // up to mostShades numbers
	meet    map[[2]float64]int
	total   int
	fullest float64
}

// takeCensus returns nil if the file has colours instead.
func takeCensus(ctx context.Context, file *volume.Volume) (*census, error) {
	c := &census{counts: map[float64]int{}, meet: map[[2]float64]int{}, total: file.Bounds().Voxels()}
	all, gray := sheet{file: file, numbers: true, paper: shade{math.Inf(1)}}, true
	err := all.scan(ctx, 0, func(t *strip) error {
		if gray = t.over.Gray(); !gray {
			return observed.Stop
		}
		var before float64
		t.runs(t.first, t.end, func(first, length int, s shade, _ float64) {
			if len(c.counts) < mostShades || s[0] == 0 || c.counts[s[0]] > 0 {
				c.counts[s[0]] += length
			}
			if first%t.over.Width > 0 && len(c.meet) < 16*mostShades {
				c.meet[[2]float64{min(before, s[0]), max(before, s[0])}]++
			}
			before = s[0]
		})
		return nil
	})
	if err != nil || !gray {
		return nil, err
	}
	for v, count := range c.counts {
		if most := c.counts[c.fullest]; count > most || (count == most && v < c.fullest) {
			c.fullest = v
		}
	}
	return c, nil
}

func (c *census) mostly(v float64) bool { return 2*c.counts[v] > c.total }

// unmarked returns the number that stands for no stroke, and a warning unless that is plain.
func (c *census) unmarked(boxed bool) (paper float64, warnings []string) {
	var negative []float64
	for v := range c.counts {
		if v <= -1 {
			negative = append(negative, v)
		}
	}
	switch paper = c.fullest; {
	case paper == 0 && (c.mostly(0) || len(negative) != 1):
		return 0, nil
	case len(negative) == 1: // which can be no label
		paper = negative[0]
	case !c.isPaper(boxed):
		return 0, []string{fmt.Sprintf("%g is the commonest value in the scribbles, and was taken for a label; 0 is unmarked", paper)}
	}
	warning := fmt.Sprintf("%g in the scribbles was taken for unmarked", paper)
	if paper == -1 {
		warning = "-1 or NaN in the scribbles was taken for unmarked"
	}
	if c.counts[0] > 0 {
		warning += ", and 0 for a label"
	}
	return paper, []string{warning}
}

// isPaper tells whether the fullest number is what the strokes lie on, or a class that was filled in.
func (c *census) isPaper(boxed bool) bool {
	const sparse = 0.8
	switch inSequence := c.fullest > 0 && c.fullest <= float64(len(c.counts)); {
	case !c.mostly(c.fullest), inSequence && float64(c.counts[c.fullest]) < sparse*float64(c.total):
		return false
	case len(c.counts) <= 2:
		return boxed && !inSequence
	}
	onFullest, onZero := 0, 0
	for pair, count := range c.meet {
		switch zero, fullest := slices.Contains(pair[:], 0), slices.Contains(pair[:], c.fullest); {
		case fullest && !zero:
			onFullest += count
		case zero && !fullest:
			onZero += count
		}
	}
	return onFullest >= onZero // in a trimap, 0 lies between the classes
}
