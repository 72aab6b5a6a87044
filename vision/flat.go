package vision

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/solve"
)

// mostFlatLevels is the most levels that we look for in a noisy picture.
const mostFlatLevels = 32

var errNotFlat = errors.New("the picture is not made of a few flat levels")

// flat completes the options for a picture of a few flat levels. If the user
// left that open and it is none, it returns errNotFlat.
func (s *survey) flat(ctx context.Context, options DenoiseOptions) (DenoiseOptions, error) {
	given := options
	open := given.Prior == "" && given.Levels == nil && given.LevelCount == 0 && given.Channels == ""
	options.Prior, options.Sigma, options.Channels = mrf.Potts, s.sigma, Joint
	if s.noiseless && s.noise == Gaussian && given.Levels == nil {
		if levels := s.whole.distinct(cmp.Or(given.LevelCount, 256)); levels != nil {
			weight := 0.0
			if s.whole.missing != nil {
				weight = 0.1 // enough to fill in, and too little to change what is there
			}
			options.Levels, options.Weight = byBrightness(levels), cmp.Or(given.Weight, &weight)
			return options, nil
		} else if open {
			return options, errNotFlat
		}
	}
	if given.Levels == nil {
		options.Levels = s.firstLevels(given.LevelCount)
	}
	if open && len(options.Levels) > mostFlatLevels {
		return options, errNotFlat
	}
	f := &fit{open: open, survey: s, ctx: ctx, given: given, options: options}
	if err := f.refine(); err != nil {
		return options, err
	}
	options = f.options
	if given.Levels == nil {
		options.Levels = s.tidy(options.Levels)
	}
	options.Weight = cmp.Or(given.Weight, options.Weight)
	options.Sigma = cmp.Or(given.Sigma, numbers.Significant(options.Sigma, 3))
	return options, nil
}

// firstLevels finds levels as the peaks among the means of the patches that hold no edge.
func (s *survey) firstLevels(count int) []Level {
	var even []Level
	all := histogram{size: (s.high - s.low) / 256}
	for _, p := range s.patches {
		if all.add(p.mean); p.variance <= evenness*s.sigma*s.sigma {
			even = append(even, p.mean)
		}
	}
	peaks := modes(even, s.sigma/math.Sqrt(patchPixels), min(3, float64(len(even))/8), mostFlatLevels)
	if len(peaks) > 0 && (count == 0 || count == len(peaks)) {
		return byBrightness(peaks)
	}
	color := make(Level, s.sample.Colors())
	for pixel := 0; len(s.patches) < 16*max(count, 1) && pixel < s.sample.Pixels(); pixel++ {
		if s.sample.read(color, pixel); !s.sample.isMissing(pixel) {
			all.add(color)
		}
	}
	return byBrightness(kMeans(all.fullest(8000), peaks, cmp.Or(count, 2)))
}

// tidy rounds estimated levels to values that the picture can hold and a person can type.
func (s *survey) tidy(levels []Level) []Level {
	for _, level := range levels {
		for c, v := range level {
			if v = min(max(v, s.low), s.high); !s.whole.Samples.Kind().Float() {
				level[c] = math.Round(v)
			} else if level[c] = v; v != 0 && !s.noiseless {
				level[c] = numbers.Significant(v, max(1, 4+int(math.Log10(math.Abs(v)/s.sigma))))
			}
		}
	}
	return byBrightness(levels)
}

// A fit improves estimates by labeling the survey's sample with them.
type fit struct {
	*survey
	ctx            context.Context
	given, options DenoiseOptions
	open           bool         // the picture may turn out not to be flat
	trial          solve.Result // for options
}

func (f *fit) label(levels []Level) (solve.Result, error) {
	options := f.options
	options.Levels = levels
	return solve.Solve(f.ctx, f.sample.grid(options), options.Pilot(2e-4, 1))
}

// refine alternates between labeling and measuring, and adds and removes levels.
func (f *fit) refine() error {
	f.options.Weight = new(f.weight()) // a given one may not suit estimating
	if f.given.Levels != nil && f.given.Sigma != 0 {
		return nil
	}
	free := f.given.Levels == nil && f.given.LevelCount == 0
	for round := range 4 {
		var err error
		if f.trial, err = f.label(f.options.Levels); err != nil || f.ctx.Err() != nil {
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
		f.measure()
	}
	const excess = 1.12 // of what the levels leave over what even patches show
	if f.open && f.noise == Gaussian && !f.clipped() && len(f.patches) > 100 && f.options.Sigma > excess*f.sigma {
		return errNotFlat
	}
	return nil
}

// weight returns the penalty's weight. With costs that are log-likelihoods, one
// value serves all noise levels: a straight boundary costs about 2 per pixel.
func (f *fit) weight() float64 {
	weight := 1.6
	if f.noise == Impulse && f.sigma < (f.high-f.low)/50 {
		// An impulse is no evidence for any level, so all other pixels can be
		// believed. Unless it looks like a level: then it must be outvoted.
		weight = 0.6
		for _, level := range f.options.Levels {
			if min(slices.Min(level)-f.low, f.high-slices.Max(level)) < 3*f.sigma {
				weight = 2 * float64(len(level))
			}
		}
	}
	if f.options.Neighbors == 8 {
		weight /= 2
	}
	return weight
}

// A tally sums the values of one channel that one label explains.
type tally struct {
	count, sum, squares float64 // relative to the level
	low, high           float64 // how many were clipped
}

// measure re-estimates the levels and sigma from the trial's labels. A clipped
// value counts as what a Gaussian is expected to have been beyond the limit.
func (f *fit) measure() {
	levels, sigma := f.options.Levels, f.options.Sigma
	colors := f.sample.Colors()
	tallies, color := make([]tally, len(levels)*colors), make(Level, colors)
	for pixel, label := range f.trial.Labels {
		f.sample.read(color, pixel)
		for c, v := range color {
			switch t, d := &tallies[int(label)*colors+c], v-levels[label][c]; {
			case f.sample.isMissing(pixel) || (f.noise == Impulse && math.Abs(d) > 3*sigma):
			case v == f.low && f.noise == Gaussian:
				t.low++
			case v == f.high && f.noise == Gaussian:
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
			level := levels[i/colors][i%colors]
			t.addTail(t.low, shifts[i], -sigma, f.low-level)
			t.addTail(t.high, shifts[i], sigma, f.high-level)
			if f.given.Levels == nil {
				shifts[i] = t.sum / t.count
			}
			squares, count = squares+t.squares-float64(shifts[i]*(2*t.sum-float64(shifts[i]*t.count))), count+t.count
		}
		if f.given.Sigma == 0 && count > 0 {
			sigma = max(math.Sqrt(max(squares, 0)/count), f.floor)
		}
	}
	for i, shift := range shifts {
		levels[i/colors][i%colors] += shift
	}
	f.options.Sigma = sigma
}

// addTail adds the expected moments of values beyond a limit. The sign of sigma gives the side.
func (t *tally) addTail(count, mean, sigma, limit float64) {
	z := min((limit-mean)/sigma, 8)
	hazard := math.Sqrt(2/math.Pi) * math.Exp(-z*z/2) / math.Erfc(z/math.Sqrt2)
	first := mean + float64(sigma*hazard)
	second := float64(sigma*sigma*(1+float64(z*hazard))) + float64(mean*(2*first-mean))
	t.count, t.sum, t.squares = t.count+count, t.sum+float64(count*first), t.squares+float64(count*second)
}

// patchy reports whether the trial leaves more than noise: then the residuals in a
// block, which should cancel, add up. A quantile lets a few badly explained blocks pass.
func (f *fit) patchy() bool {
	const block = 10
	o, colors := f.sample, f.sample.Colors()
	across, color := o.Width/block+1, make(Level, colors)
	// Clipping biases a level's residuals, so they count from their own mean.
	means, blocks := make([]cluster, len(f.options.Levels)), make([]cluster, across*(o.Height/block+1))
	for pass := range 2 {
		for pixel, label := range f.trial.Labels {
			o.read(color, pixel)
			if o.isMissing(pixel) || (f.noise == Impulse && (slices.Contains(color, f.low) || slices.Contains(color, f.high))) {
				continue
			}
			if pass == 0 {
				means[label].add(color, 1)
				continue
			}
			for c := range color {
				color[c] -= means[label].centre[c]
			}
			blocks[pixel/o.Width/block*across+pixel%o.Width/block].add(color, 1)
		}
	}
	var sums []float64
	for _, b := range blocks {
		for _, mean := range b.centre {
			sums = append(sums, mean*mean*b.count)
		}
	}
	tolerance := 1.5 + 8/math.Sqrt(float64(len(sums)))
	variance := tolerance * f.sigma * f.sigma
	if f.clipped() {
		variance = tolerance * f.options.Sigma * f.options.Sigma
	}
	// These are the quantiles of a squared standard normal number.
	return numbers.Quantile(sums, 0.75) > 1.32*variance || numbers.Quantile(sums, 0.92) > 3.06*variance
}

// clipped reports whether so many patches are clipped that they understate the noise.
func (s *survey) clipped() bool {
	count := 0
	for _, p := range s.patches {
		if p.clipped && p.rough {
			count++
		}
	}
	return 3*count > len(s.patches)
}

// levelPrice is the energy that a level must save to be kept.
func (f *fit) levelPrice(pixels int) float64 {
	return float64(12*f.sample.Colors()) + float64(0.02*float64(pixels))
}

// addLevels looks for levels of structures too thin to fill a patch, among the
// places where three pixels in a row are all badly explained in the same way.
func (f *fit) addLevels() error {
	o, sigma := f.sample, f.options.Sigma
	var strays []Level
	color := make(Level, o.Colors())
	for _, step := range []int{1, o.Width} {
		for pixel := step; pixel+step < o.Pixels(); pixel++ {
			var mean cluster
			for _, at := range [...]int{pixel, pixel - step, pixel + step} {
				o.read(color, at)
				if o.isMissing(at) || squaredDistance(color, f.options.Levels[f.trial.Labels[at]]) < 4*sigma*sigma ||
					(mean.count > 0 && squaredDistance(color, mean.centre) > 8*sigma*sigma*float64(len(color))) {
					break
				}
				mean.add(color, 1)
			}
			if mean.count == 3 {
				strays = append(strays, mean.centre)
			}
		}
	}
	for _, level := range modes(strays, sigma/math.Sqrt(3), 8, 8) {
		if f.noise == Impulse && (slices.Contains(level, f.low) || slices.Contains(level, f.high)) {
			continue
		}
		levels := byBrightness(append(slices.Clone(f.options.Levels), level))
		trial, err := f.label(levels)
		if err != nil {
			return err
		}
		if trial.Energy < f.trial.Energy-4*f.levelPrice(0) {
			f.options.Levels, f.trial = levels, trial
		}
	}
	return nil
}

// removeLevels drops the levels that do not pay their price, the rarest first.
// Those that the sample does not show at all were seen elsewhere in the picture.
func (f *fit) removeLevels() error {
	area := func(k int) (pixels int) {
		for _, label := range f.trial.Labels {
			if int(label) == k {
				pixels++
			}
		}
		return pixels
	}
	candidates, areas := slices.Clone(f.options.Levels), map[*float64]int{}
	for k, level := range candidates {
		areas[&level[0]] = area(k)
	}
	slices.SortStableFunc(candidates, func(a, b Level) int { return areas[&a[0]] - areas[&b[0]] })
	for _, level := range candidates {
		k, _ := nearest(f.options.Levels, level)
		rest := slices.Delete(slices.Clone(f.options.Levels), k, k+1)
		_, distance := nearest(rest, level)
		far := distance > 4*f.options.Sigma*f.options.Sigma
		if len(rest) == 0 || (far && (f.sample.Picture != f.whole.Picture || area(k) > len(f.trial.Labels)/20)) {
			continue
		}
		trial, err := f.label(rest)
		if err != nil {
			return err
		}
		if trial.Energy < f.trial.Energy+f.levelPrice(area(k)) {
			f.options.Levels, f.trial = rest, trial
		}
	}
	return nil
}
