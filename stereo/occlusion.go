package stereo

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/solve"
)

// Doubts are what the other view says of a labeling.
type doubts struct {
	occluded []bool
	// guesses holds the label of each pixel that is confirmed. The others have that of the farther of the confirmed pixels next to them in their row, or -1.
	guesses mrf.Labeling
}

// crossCheck labels both views, and finds the pixels whose partners do not lead back to them.
func (e *energy) crossCheck(ctx context.Context, settings solve.Settings, swapped bool) (*doubts, error) {
	settings = settings.Pilot(0.01, 2)
	own, err := e.minimise(ctx, settings, nil)
	if err != nil {
		return nil, err
	}
	other, err := e.reversed().minimise(ctx, settings, nil)
	if err != nil {
		return nil, err
	}
	d, width, last := &doubts{make([]bool, len(own.Labels)), own.Labels}, e.own.width, int32(e.span.count()-1)
	for pixel, label := range own.Labels {
		shift := e.span.Min + int(label)
		x, partner := pixel%width-shift, pixel-shift
		d.occluded[pixel] = x < 0 || x >= width || e.own.features[pixel].census&e.other.features[partner].census&seen == 0 || other.Labels[partner] != last-label
	}
	for first := 0; first < len(d.guesses); first += width {
		guessRow(d.guesses[first:][:width], d.occluded[first:][:width], swapped, last)
	}
	return d, nil
}

// guessRow continues the background behind what hides it. In a swapped pair, that has the higher labels.
// At the picture's border, it continues the slope of the last surface.
func guessRow(labels mrf.Labeling, occluded []bool, swapped bool, last int32) {
	for from := 0; from < len(labels); from++ {
		to := from
		for to < len(labels) && occluded[to] {
			to++
		}
		var level, slope float64
		switch {
		case to == from:
			continue
		case from == 0 && to == len(labels):
			level = -1
		case from == 0:
			level, slope = trend(labels, occluded, to, 1)
		case to == len(labels):
			level, slope = trend(labels, occluded, from-1, -1)
		case swapped:
			level = float64(max(labels[from-1], labels[to]))
		default:
			level = float64(min(labels[from-1], labels[to]))
		}
		for ; from < to; from++ {
			if labels[from] = int32(math.Round(level + float64(slope*float64(from)))); slope != 0 {
				labels[from] = min(max(labels[from], 0), last)
			}
		}
	}
}

// trend fits a line to the surface that starts at a column.
func trend(labels mrf.Labeling, occluded []bool, first, step int) (level, slope float64) {
	var columns, values []float64
	most := len(labels) / 12
	for x, before := first, labels[first]; x >= 0 && x < len(labels) && len(values) < most; x += step {
		if occluded[x] {
			continue
		} else if max(labels[x]-before, before-labels[x]) > 1 {
			break
		}
		columns, values, before = append(columns, float64(x)), append(values, float64(labels[x])), labels[x]
	}
	if len(values) < most/2+2 {
		return float64(labels[first]), 0
	}
	return stat.LinearRegression(columns, values, nil, false)
}

// weaken replaces the costs of an occluded pixel by a slight leaning to its guess.
func (d *doubts) weaken(costs []uint8, pixel int) {
	const lean, most = 2, 10 // of mismatch
	if !d.occluded[pixel] {
		return
	}
	clear(costs)
	for k, guess := int32(0), d.guesses[pixel]; int(k) < len(costs) && guess >= 0; k++ {
		costs[k] = uint8(min(lean*max(k-guess, guess-k), most))
	}
}

// warnings says so if the views agree on too little.
func (d *doubts) warnings() []string {
	const most = 50 // percent
	count := 0
	for _, occluded := range d.occluded {
		if occluded {
			count++
		}
	}
	if share := 100 * count / len(d.occluded); share > most {
		return []string{fmt.Sprintf("the right picture does not confirm %d%% of the disparities; they are guesses, and --occlusions marks them", share)}
	}
	return nil
}
