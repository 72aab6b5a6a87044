package levels

import (
	"cmp"
	"math"

	"github.com/labelimg/labelimg/internal/fmath"
	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/vision/internal/blur"
	"github.com/labelimg/labelimg/vision/internal/colors"
	"github.com/labelimg/labelimg/vision/internal/costs"
	"github.com/labelimg/labelimg/vision/internal/noise"
)

// A fit improves a model of flat levels by labeling the survey's sample with it.
type fit struct {
	bench
	given, model  costs.Model
	open, classes bool         // as in the estimator
	trial         solve.Result // for model
	saturated     []bool       // the levels of which many values are clipped
	even          costs.Model  // the model before it got a spread
	// ignored is a blur that the data show, though the model was to have none.
	ignored blur.Width
}

// fit finds the levels and the noise, as if there were no blur.
func (e *estimator) fit(b bench) (*fit, error) {
	f := &fit{bench: b, given: e.given, model: e.given.Disturbed(b.Kind, b.Noise), open: e.open(), classes: e.classes}
	f.model.Prior, f.model.Channels, f.model.Blur = cmp.Or(e.given.Prior, mrf.Potts), costs.Joint, nil
	switch {
	case e.given.Levels != nil:
	case e.classes:
		f.model.Levels = b.firstClasses(e.given.LevelCount)
	default:
		f.model.Levels = b.firstLevels(e.given.LevelCount)
	}
	if f.open && f.crowded() {
		return f, errNotFlat
	}
	f.model.Weight = new(f.firstWeight()) // a given one may not suit estimating
	if e.given.Stated() {
		return f, nil
	}
	return f, f.refine()
}

const trialGap = 2e-4

func (f *fit) label(levels []colors.Color) (solve.Result, error) {
	model := f.model
	model.Levels = levels
	return f.try(f.Sample, model, model.Pilot(trialGap, 1))
}

// refine alternates between labeling and measuring. On the way it adds and removes levels.
func (f *fit) refine() (err error) {
	const rounds, settled = 4, 0.05
	for round := range rounds {
		if f.trial, err = f.label(f.model.Levels); err != nil || f.late() {
			return err
		}
		patchy, energy := round == 1 && (f.open || f.classes) && f.patchy(), f.trial.Energy
		if patchy && f.open {
			return errNotFlat
		}
		if f.given.Levels == nil && f.given.LevelCount <= costs.MostFlatLevels && (round == 1 || round == 2) {
			if err = f.recount(round == 1); err != nil {
				return err
			}
		}
		// Classes that are not flat would drift on, towards the shades of the largest.
		if patchy && f.trial.Energy == energy && f.model.Neighbors != 6 {
			break
		}
		change := f.measure()
		f.model.Weight = new(f.firstWeight())
		if f.classes && round > 0 && (change < settled || patchy) {
			break
		}
	}
	if f.open && !f.isFlat() {
		return errNotFlat
	}
	return nil
}

// polish finds the blur and the weight.
func (f *fit) polish() error {
	if f.given.Stated() {
		if f.given.Blurred() {
			f.model.Weight = new(f.blurredWeight())
		}
		return nil
	}
	if f.late() {
		return nil
	}
	if err := f.findSpread(); err != nil {
		return err
	}
	if err := f.unblur(); err != nil || f.given.Weight != nil || f.model.Blurred() {
		return err
	}
	return f.tuneWeight()
}

// length returns the nats that the trial takes to describe a value.
func (f *fit) length() float64 {
	n, sum, count := f.model.Disturbance(), f.trial.Energy, 0.0
	base := fmath.Log(n.Sigma)
	for pixel := range f.Sample.Pixels() {
		for c := 0; c < f.Sample.Colors() && !f.Sample.IsMissing(pixel); c++ {
			if count++; n.Photon > 0 {
				base = fmath.Log(n.Variance(f.Sample.Samples.At(pixel*f.Sample.Channels+c))) / 2
			}
			sum += base
		}
	}
	return sum / max(count, 1)
}

// result returns the model in numbers that are short enough to type. What was given stands.
func (f *fit) result() costs.Model {
	m, n := f.model, f.model.Disturbance()
	if m.Spread != nil && f.given.Spread == nil {
		for k, s := range m.Spread {
			m.Spread[k] = numbers.Significant(s, 3)
		}
		if m.Noise != noise.Impulse && f.given.Noise != noise.Poisson && f.given.Photon == 0 {
			m.Noise = noise.Gaussian
		}
	}
	n.Sigma, n.Photon = cmp.Or(f.given.Sigma, numbers.Significant(n.Sigma, 3)), cmp.Or(f.given.Photon, numbers.Significant(n.Photon, 3))
	m = m.Disturbed(m.Noise, n)
	m.Weight, m.Blur = cmp.Or(f.given.Weight, m.Weight), cmp.Or(f.given.Blur, m.Blur)
	if f.given.Levels == nil {
		m = f.tidy(m)
	}
	return m
}

// tidy rounds estimated levels to values that the picture can hold and a person can type, and orders them.
func (f *fit) tidy(m costs.Model) costs.Model {
	low, high := f.Low, f.High
	if m.Blurred() { // a thin part never shows its full contrast
		low, high = f.Whole.Kind.Range()
	}
	spreads := map[*float64]float64{}
	for k, level := range m.Levels {
		for c, v := range level {
			switch v = min(max(v, low), high); {
			case !f.Whole.Kind.Float() && m.Noise == noise.Poisson: // a mean of few counts is no whole number
				level[c] = math.Round(100*v) / 100
				if deviation := math.Sqrt(m.Disturbance().Variance(v)); deviation > 8 {
					level[c] = math.Round(v)
				}
			case !f.Whole.Kind.Float():
				level[c] = math.Round(v)
			case v == 0 || f.Noiseless:
				level[c] = v
			default:
				level[c] = numbers.Significant(v, max(1, 4+int(math.Log10(math.Abs(v)/f.Noise.Sigma))))
			}
		}
		if m.Spread != nil {
			spreads[&level[0]] = m.Spread[k]
		}
	}
	if m.Levels = colors.ByBrightness(m.Levels); m.Spread != nil {
		m.Spread = nil
		for _, level := range m.Levels {
			m.Spread = append(m.Spread, spreads[&level[0]])
		}
	}
	return m
}

// apart returns the distance between two colours, in deviations of the noise.
func apart(a, b colors.Color, n noise.Model) (distance float64) {
	for c, v := range a {
		distance += (v - b[c]) * (v - b[c]) / n.Variance((v+b[c])/2)
	}
	return math.Sqrt(distance)
}

// nearest returns how far apart a colour and the nearest of some levels are.
func nearest(levels []colors.Color, color colors.Color, n noise.Model) float64 {
	least := math.Inf(1)
	for _, level := range levels {
		least = min(least, apart(level, color, n))
	}
	return least
}

// closest returns the least that two levels are apart.
func closest(levels []colors.Color, n noise.Model) float64 {
	least := math.Inf(1)
	for k, level := range levels {
		least = min(least, nearest(levels[:k], level, n))
	}
	return least
}
