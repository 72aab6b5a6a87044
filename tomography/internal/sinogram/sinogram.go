// Package sinogram turns a scan's readings into line integrals, and measures what
// they show without a reconstruction: their noise, the axis, and common mistakes.
package sinogram

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/fmath"
	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/tomography/internal/geometry"
)

// A Calibration says how readings become line integrals. Whatever is left zero is estimated.
type Calibration struct {
	// Transmission says that the readings are intensities, and OpenBeam what they are without the object.
	Transmission bool
	OpenBeam     float64
	// Background is what a line integral reads where there is nothing.
	Background *float64
}

// A Sinogram is the line integrals of a scan.
type Sinogram struct {
	geometry.Beam
	// Calibration has nothing left to estimate.
	Calibration
	// Readings holds one for each angle and bin, and NaN where there is none. They are still hardened.
	Readings []float64
	// Noise is their deviation, and Peak the highest but for outliers.
	Noise, Peak float64
	Warnings    []string
}

// New calibrates a copy of the readings. It refuses those that were plainly taken in another way than it is told.
func New(beam geometry.Beam, readings []float64, calibration Calibration) (*Sinogram, error) {
	s := &Sinogram{Beam: beam, Calibration: calibration, Readings: slices.Clone(readings)}
	for _, stage := range []func() error{s.checkAngles, s.convert, s.checkOrder} {
		if err := stage(); err != nil {
			return nil, err
		}
	}
	s.Noise = s.roughness()
	return s, nil
}

// View returns the readings at the angle of some number.
func (s *Sinogram) View(angle int) []float64 { return s.Readings[angle*s.Bins:][:s.Bins] }

// convert turns the readings into line integrals above their background.
func (s *Sinogram) convert() error {
	left, right := s.margins()
	rim, o := numbers.Quantile(append(left, right...), 0.5), &s.Calibration
	if o.Transmission {
		if o.OpenBeam = cmp.Or(o.OpenBeam, numbers.Significant(rim, 6)); !(o.OpenBeam > 0) {
			return fmt.Errorf("the detector's edges read %g, so these are not intensities with an open beam there; is --transmission right?", rim)
		}
		for i, intensity := range s.Readings {
			s.Readings[i] = -fmath.Log(intensity / o.OpenBeam)
		}
	} else if low := numbers.Quantile(s.Readings, 0.1); low >= 0 && low < 0.9*rim && rim > 0.9*numbers.Quantile(s.Readings, 0.98) && s.Bins > 8 {
		return fmt.Errorf("the data are highest at the detector's edges (%.4g), as intensities are; if they are, give --transmission auto", rim)
	}
	var lost []int
	for i, v := range s.Readings {
		if !(math.Abs(v) <= 1e20) {
			lost, s.Readings[i] = append(lost, i), math.NaN()
		}
	}
	if len(lost) > len(s.Readings)/2 {
		return fmt.Errorf("%d of %d readings are NaN, infinite or without signal", len(lost), len(s.Readings))
	} else if len(lost) > 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("%d readings are NaN, infinite or without signal, and were left out; the first is in view %d, bin %d", len(lost), lost[0]/s.Bins, lost[0]%s.Bins))
	}
	s.Peak = numbers.Quantile(s.Readings, 0.999)
	if o.Background == nil {
		// Air reads the same on both sides, and little. Otherwise the object is out there too.
		left, right = s.margins()
		a, b := numbers.Quantile(left, 0.5), numbers.Quantile(right, 0.5)
		if o.Background = new(0.0); max(math.Abs(a), math.Abs(b)) < 0.02*s.Peak && math.Abs(a+b) > 10*s.AirNoise()/math.Sqrt(float64(len(left))) {
			*o.Background = numbers.Significant((a+b)/2, 3)
		}
	}
	for i := range s.Readings {
		s.Readings[i] -= *o.Background
	}
	s.Peak -= *o.Background
	return nil
}

// margins returns the outermost readings on each side of the detector.
func (s *Sinogram) margins() (left, right []float64) {
	width := min(max(s.Bins/64, 1), 8)
	for angle := range s.Angles {
		left, right = append(left, s.View(angle)[:width]...), append(right, s.View(angle)[s.Bins-width:]...)
	}
	return left, right
}

// Straightened undoes beam hardening: reading = p - hardening p^2. Past the parabola's top it stays there.
func Straightened(reading, hardening float64) float64 {
	return 2 * reading / (1 + math.Sqrt(max(1-float64(4*hardening*reading), 0)))
}
