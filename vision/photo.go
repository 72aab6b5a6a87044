package vision

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
)

// photo completes the options for a picture of many ordered levels.
func (s *survey) photo(ctx context.Context, options DenoiseOptions) (DenoiseOptions, error) {
	options.Prior = cmp.Or(options.Prior, mrf.Linear)
	options.Sigma = cmp.Or(options.Sigma, numbers.Significant(s.fineSigma(), 3))
	if options.Channels == "" {
		switch colors := s.whole.Colors(); {
		case colors == 1 || slices.ContainsFunc(options.Levels, Level.colored):
			options.Channels = Joint
		case colors == 3 && !s.noiseless && options.Levels == nil:
			options.Channels = Opponent
		default:
			options.Channels = Separate
		}
	}
	if options.Levels == nil {
		options.Levels = s.ladder(options)
	}
	var err error
	if options.Levels, err = s.whole.widen(options); err != nil || options.Weight != nil {
		return options, err
	}
	weight, err := s.orderedWeight(ctx, options)
	options.Weight = new(numbers.Significant(weight, 3))
	return options, err
}

// fineSigma measures the noise again by second differences in both directions, which
// faint texture disturbs less. Noise that was smoothed, as by JPEG, escapes those, so
// the first estimate still sets a limit.
func (s *survey) fineSigma() float64 {
	var differences []float64
	s.sample.probes(func(v float64, a []float64) {
		if len(a) == 8 {
			differences = append(differences, math.Abs(float64(4*v)-float64(2*(a[1]+a[3]+a[4]+a[6]))+a[0]+a[2]+a[5]+a[7])/6)
		}
	})
	if fine := 1.4826 * numbers.Quantile(differences, 0.5); fine < s.sigma {
		return max(fine, 0.6*s.sigma, s.floor)
	}
	return s.sigma
}

// ladder returns evenly spaced levels over the picture's values. The solver for
// convex energies takes any number at no cost; for the others they are a little closer than sigma.
func (s *survey) ladder(options DenoiseOptions) (levels []Level) {
	span, count := s.high-s.low, 0.0
	switch {
	case options.LevelCount > 0:
		count = float64(options.LevelCount)
	case options.Solver != "" && options.Solver != solve.Auto:
		count = min(max(span/options.Sigma+1, 8), 16)
	case !math.IsInf(options.Truncate, 1):
		count = min(max(2*span/options.Sigma, 16), 256)
	default:
		count = min(max(2*span/options.Sigma, 256), potts.MaxLabels)
	}
	if !s.whole.Samples.Kind().Float() || span == 0 {
		count = min(count, span+1)
	}
	for _, v := range numbers.Spaced(s.low, s.high, int(count)) {
		levels = append(levels, Level{v})
	}
	return levels
}

// orderedWeight picks the weight with the least risk by Stein's unbiased estimate.
// The labels' sensitivity to the noise, which that needs, is measured by adding a little more.
func (s *survey) orderedWeight(ctx context.Context, options DenoiseOptions) (float64, error) {
	if s.noiseless && s.whole.missing == nil && s.noise == Gaussian {
		return 0, nil
	}
	options.Weight = new(1.0)
	o, options := s.sample.mosaic(6).plane(0, options)
	// At strength 1, a step of sigma between neighbours costs as much as an error of sigma.
	unit := math.Sqrt(squaredDistance(options.Levels[0], options.Levels[len(options.Levels)-1])) / float64(max(len(options.Levels)-1, 1)) / options.Sigma
	if options.Prior == mrf.Quadratic {
		unit *= unit
	}
	if options.Neighbors == 8 {
		unit /= 1 + math.Sqrt2
	}
	const typical, ratio, jitter = 0.7, 1.18, 0.3
	if o.Colors() > 1 || o.spacing(options.Levels) == 0 || !math.IsInf(options.Truncate, 1) {
		return typical * unit, nil
	}
	if s.noise == Impulse { // what is left once those are gone is mostly detail
		return typical * unit / 3, nil
	}
	shaken, signs, rng := observation{o.As(picture.Float64), o.missing}, make([]float64, o.Pixels()), rand.New(rand.NewPCG(1, 7))
	for i := range signs {
		signs[i] = float64(2*rng.IntN(2) - 1)
		shaken.Samples.Set(i*o.Channels, o.Samples.At(i*o.Channels)+float64(jitter*options.Sigma*signs[i]))
	}
	var failed error
	risk := func(strength float64) (sum float64) {
		options.Weight = new(strength * unit)
		var results [2]solve.Result
		for i, seen := range []observation{o, shaken} {
			if results[i], failed = solve.Solve(ctx, seen.grid(options), options.Pilot(0, 2)); failed != nil {
				return 0
			}
		}
		for i, label := range results[0].Labels {
			if level := options.Levels[label][0]; !o.isMissing(i) {
				miss := (level - o.Samples.At(i*o.Channels)) / options.Sigma
				sum += float64(miss*miss) + 2*signs[i]*(options.Levels[results[1].Labels[i]][0]-level)/(jitter*options.Sigma)
			}
		}
		return sum
	}
	best, least := typical, risk(typical)
	for _, factor := range []float64{1 / ratio, ratio} {
		for tries := 0; tries < 5 && failed == nil && ctx.Err() == nil; tries++ {
			next := risk(best * factor)
			if next >= least {
				break
			}
			best, least = best*factor, next
		}
		if best != typical {
			break
		}
	}
	const caution = 0.9 // texture passes for some of the noise, and smoothing too much costs more than too little
	return caution * best * unit, failed
}

// spacing returns the step between evenly spaced grey levels, or else 0.
func (o observation) spacing(levels []Level) float64 {
	if len(levels) < 2 || o.Colors() > 1 {
		return 0
	}
	first, last := levels[0][0], levels[len(levels)-1][0]
	for k, v := range numbers.Spaced(first, last, len(levels)) {
		if math.Abs(levels[k][0]-v) > 0x1p-50*math.Abs(last-first) {
			return 0
		}
	}
	return (last - first) / float64(len(levels)-1)
}
