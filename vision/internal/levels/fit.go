package levels

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/vision/internal/colors"
	"github.com/labelimg/labelimg/vision/internal/costs"
)

// A fit improves estimates by labeling the survey's sample with them.
type fit struct {
	survey
	ctx          context.Context
	given, model costs.Model
	open         bool         // the picture may turn out not to be flat
	trial        solve.Result // for model
}

// run returns the improved model, in which what was given stands.
func (f *fit) run() (costs.Model, error) {
	if err := f.refine(); err != nil {
		return f.model, err
	}
	model := f.model
	if f.given.Levels == nil {
		model.Levels = f.tidy(model.Levels)
	}
	model.Weight = cmp.Or(f.given.Weight, model.Weight)
	model.Sigma = cmp.Or(f.given.Sigma, numbers.Significant(model.Sigma, 3))
	return model, nil
}

const trialGap = 2e-4

func (f *fit) label(levels []colors.Color) (solve.Result, error) {
	model := f.model
	model.Levels = levels
	return f.try(f.ctx, f.Sample, model, model.Pilot(trialGap, 1))
}

// refine alternates between labeling and measuring, and adds and removes levels.
func (f *fit) refine() error {
	f.model.Weight = new(f.weight()) // a given one may not suit estimating
	if f.given.Levels != nil && f.given.Sigma != 0 {
		return nil
	}
	free := f.given.Levels == nil && f.given.LevelCount == 0
	for round := range 4 {
		var err error
		if f.trial, err = f.label(f.model.Levels); err != nil || f.ctx.Err() != nil {
			return err
		}
		if free && round == 1 {
			if f.open && f.patchy() {
				return errNotFlat
			}
			err = f.addLevels()
		}
		if free && round == 2 {
			err = f.removeLevels()
		}
		if err != nil {
			return err
		}
		if f.measure(); f.model.Neighbors == 6 {
			f.model.Weight = new(f.weight())
		}
	}
	const excess = 1.12 // of what the levels leave over what even patches show
	if f.open && f.Noise == costs.Gaussian && !f.Clipped() && len(f.Patches) > 100 && f.model.Sigma > excess*f.Sigma {
		return errNotFlat
	}
	if f.open && f.model.Neighbors == 6 && f.terraced() {
		return errNotFlat
	}
	return nil
}

// weight returns the penalty's weight. With costs that are log-likelihoods, one
// value serves pictures at all noise levels: a straight boundary costs about 2 per pixel.
func (f *fit) weight() float64 {
	weight := 1.6
	switch {
	case f.Noise == costs.Impulse && f.Sigma < (f.High-f.Low)/50:
		// An impulse is no evidence for any level, so all other pixels can be
		// believed. Unless it looks like a level: then it must be outvoted.
		weight = 0.6
		for _, level := range f.model.Levels {
			if min(slices.Min(level)-f.Low, f.High-slices.Max(level)) < 3*f.Sigma {
				weight = 2 * float64(len(level))
			}
		}
	case f.model.Neighbors == 6:
		// A body has more boundary for its size than its cuts have, so a weight that
		// suits clear levels erases it where they are faint. Fitted on synthetic grains.
		weight = min(max(0.45*(1+closest(f.model.Levels)/f.model.Sigma), 0.9), clearWeight)
	}
	switch f.model.Neighbors {
	case 6:
		return numbers.Significant(weight/costs.Coupling(f.model.Spacing), 2)
	case 8:
		return weight / 2
	}
	return weight
}

// clearWeight is that of a volume whose levels are far apart, over its coupling.
const clearWeight = 2.1

// closest returns the least distance between two levels.
func closest(levels []colors.Color) float64 {
	least := math.Inf(1)
	for k, level := range levels {
		_, distance := colors.Nearest(levels[:k], level)
		least = min(least, distance)
	}
	return math.Sqrt(least)
}

// A tally sums the values of one channel that one label explains.
type tally struct {
	count, sum, squares float64 // relative to the level
	low, high           float64 // how many were clipped
}

// measure re-estimates the levels and sigma from the trial's labels. A clipped
// value counts as what a Gaussian is expected to have been beyond the limit.
func (f *fit) measure() {
	levels, sigma := f.model.Levels, f.model.Sigma
	channels := f.Sample.Colors()
	tallies, color := make([]tally, len(levels)*channels), make(colors.Color, channels)
	for pixel, label := range f.trial.Labels {
		f.Sample.Read(color, pixel)
		for c, v := range color {
			switch t, d := &tallies[int(label)*channels+c], v-levels[label][c]; {
			case f.Sample.IsMissing(pixel) || (f.Noise == costs.Impulse && math.Abs(d) > 3*sigma):
			case v == f.Low && f.Noise == costs.Gaussian:
				t.low++
			case v == f.High && f.Noise == costs.Gaussian:
				t.high++
			default:
				t.count, t.sum, t.squares = t.count+1, t.sum+d, t.squares+float64(d*d)
			}
		}
	}
	shifts := make([]float64, len(tallies))
	for range 20 {
		var squares, count float64
		for i, t := range tallies {
			if t.count < (t.low+t.high)/8 || t.count == 0 { // a saturated area holds no noise
				continue
			}
			level := levels[i/channels][i%channels]
			t.addTail(t.low, shifts[i], -sigma, f.Low-level)
			t.addTail(t.high, shifts[i], sigma, f.High-level)
			if f.given.Levels == nil {
				shifts[i] = t.sum / t.count
			}
			squares, count = squares+t.squares-float64(shifts[i]*(2*t.sum-float64(shifts[i]*t.count))), count+t.count
		}
		if f.given.Sigma == 0 && count > 0 {
			sigma = max(math.Sqrt(max(squares, 0)/count), f.Floor)
		}
	}
	for i, shift := range shifts {
		levels[i/channels][i%channels] += shift
	}
	f.model.Sigma = sigma
}

// addTail adds the expected moments of values beyond a limit. The sign of sigma gives the side.
func (t *tally) addTail(count, mean, sigma, limit float64) {
	z := min((limit-mean)/sigma, 8)
	hazard := math.Sqrt(2/math.Pi) * math.Exp(-z*z/2) / math.Erfc(z/math.Sqrt2)
	first := mean + float64(sigma*hazard)
	second := float64(sigma*sigma*(1+float64(z*hazard))) + float64(mean*(2*first-mean))
	t.count, t.sum, t.squares = t.count+count, t.sum+float64(count*first), t.squares+float64(count*second)
}
