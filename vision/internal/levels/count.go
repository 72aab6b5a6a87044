package levels

import (
	"math"
	"slices"

	"github.com/labelimg/labelimg/vision/internal/colors"
	"github.com/labelimg/labelimg/vision/internal/costs"
)

// levelPrice is the energy that a level must save to be kept.
func (f *fit) levelPrice(pixels int) float64 {
	return float64(12*f.Sample.Colors()) + float64(0.02*float64(pixels))
}

// addLevels looks for levels of structures too thin to fill a patch, among the
// places where three pixels in a row are all badly explained in the same way.
func (f *fit) addLevels() error {
	o, sigma := f.Sample, f.model.Sigma
	var strays []colors.Color
	color := make(colors.Color, o.Colors())
	for _, step := range []int{1, o.Width} {
		for pixel := step; pixel+step < o.Pixels(); pixel++ {
			var mean colors.Cluster
			for _, at := range [...]int{pixel, pixel - step, pixel + step} {
				o.Read(color, at)
				if o.IsMissing(at) || colors.SquaredDistance(color, f.model.Levels[f.trial.Labels[at]]) < 4*sigma*sigma ||
					(mean.Count > 0 && colors.SquaredDistance(color, mean.Centre) > 8*sigma*sigma*float64(len(color))) {
					break
				}
				mean.Add(color, 1)
			}
			if mean.Count == 3 {
				strays = append(strays, mean.Centre)
			}
		}
	}
	for _, level := range colors.Modes(strays, sigma/math.Sqrt(3), 8, 8) {
		if f.Noise == costs.Impulse && (slices.Contains(level, f.Low) || slices.Contains(level, f.High)) {
			continue
		}
		levels := colors.ByBrightness(append(slices.Clone(f.model.Levels), level))
		trial, err := f.label(levels)
		if err != nil {
			return err
		}
		if trial.Energy < f.trial.Energy-4*f.levelPrice(0) {
			f.model.Levels, f.trial = levels, trial
		}
	}
	return nil
}

// removeLevels drops the levels that do not pay their price, the rarest first.
// Those that the sample does not show at all were seen elsewhere in the picture.
func (f *fit) removeLevels() (err error) {
	doubt := 0.0
	if f.model.Neighbors == 6 { // a spare level makes the weight light, and would then pay its price by following the noise
		f.model.Weight = new(clearWeight / costs.Coupling(f.model.Spacing))
		if f.trial, err = f.label(f.model.Levels); err != nil {
			return err
		}
		doubt = float64(trialGap * f.trial.Energy)
	}
	area := func(k int) (pixels int) {
		for _, label := range f.trial.Labels {
			if int(label) == k {
				pixels++
			}
		}
		return pixels
	}
	candidates, areas := slices.Clone(f.model.Levels), map[*float64]int{}
	for k, level := range candidates {
		areas[&level[0]] = area(k)
	}
	slices.SortStableFunc(candidates, func(a, b colors.Color) int { return areas[&a[0]] - areas[&b[0]] })
	for _, level := range candidates {
		k, _ := colors.Nearest(f.model.Levels, level)
		rest := slices.Delete(slices.Clone(f.model.Levels), k, k+1)
		_, distance := colors.Nearest(rest, level)
		far := distance > 4*f.model.Sigma*f.model.Sigma
		if len(rest) == 0 || (far && (f.Sample.Box != f.Whole.Bounds() || area(k) > len(f.trial.Labels)/20)) {
			continue
		}
		trial, err := f.label(rest)
		if err != nil {
			return err
		}
		if trial.Energy < f.trial.Energy+f.levelPrice(area(k))+doubt {
			f.model.Levels, f.trial = rest, trial
		}
	}
	return nil
}
