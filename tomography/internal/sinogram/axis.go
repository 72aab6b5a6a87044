package sinogram

import (
	"errors"
	"math"

	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/tomography/internal/geometry"
)

// FitCenter moves the axis to where the readings put it.
func (s *Sinogram) FitCenter() error {
	centre, _ := s.axis(1)
	if math.IsNaN(centre) {
		return errors.New("the axis cannot be found without an object seen from angles that span 60 degrees; give its bin with --center")
	}
	s.Center = math.Round(centre*100) / 100
	return nil
}

// axis fits the sinusoid that the shadow's centre of mass follows, with the angles
// multiplied by a factor. It returns the bin about which it swings, or NaN, and the misfit.
func (s *Sinogram) axis(factor float64) (centre, misfit float64) {
	var rows [][]float64
	var centres []float64
	for angle, degrees := range s.Angles {
		var mass, moment float64
		for bin, v := range s.View(angle) {
			if v > 3*s.Noise {
				mass, moment = mass+v, moment+float64(v*float64(bin))
			}
		}
		if sin, cos := geometry.SinCos(factor * degrees); mass > 0 {
			rows, centres = append(rows, []float64{1, cos, sin}), append(centres, moment/mass)
		}
	}
	fit, misfit := numbers.LeastSquares(rows, centres)
	const narrowest = 60 // degrees
	if fit == nil || s.Span() < narrowest {
		return math.NaN(), math.NaN()
	}
	return fit[0], misfit
}
