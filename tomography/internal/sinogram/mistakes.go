package sinogram

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

func (s *Sinogram) checkAngles() error {
	low, high := slices.Min(s.Angles), slices.Max(s.Angles)
	if len(s.Angles) > 2 && max(high, -low) <= 2*math.Pi+1e-3 && high > low {
		return fmt.Errorf("the angles run from %.3g to %.3g, which looks like radians; give them in degrees", low, high)
	}
	return nil
}

// unevenness returns how much the totals of some lines of the readings vary, relative to their mean.
func (s *Sinogram) unevenness(lines, length, lineStride, stride int) float64 {
	totals := make([]float64, lines)
	for line := range totals {
		for i := range length {
			if v := s.Readings[line*lineStride+i*stride]; !math.IsNaN(v) {
				totals[line] += v
			}
		}
	}
	mean, deviation := stat.PopMeanStdDev(totals, nil)
	return deviation / math.Abs(mean)
}

// checkOrder refuses a sinogram whose columns, not its rows, each add up to the object's mass.
func (s *Sinogram) checkOrder() error {
	rows, columns := s.unevenness(len(s.Angles), s.Bins, s.Bins, 1), s.unevenness(s.Bins, len(s.Angles), 1, s.Bins)
	if s.Bins > 1 && rows > 0.2 && columns < rows/8 {
		return errors.New("the sinogram looks transposed: --convention astra takes angles x bins, and skimage bins x angles")
	}
	return nil
}

// Explain returns a warning, with likely causes, if the residual of levels that are a gap apart is far above the noise.
func (s *Sinogram) Explain(residual, gap float64) []string {
	expected := max(s.Noise, s.Mismatch(gap))
	if residual <= 2*expected || residual < 0.008*s.Peak {
		return nil
	}
	causes := "wrong levels, angles, convention or sizes, an object larger than the picture, or beam hardening"
	centre, misfit := s.axis(1)
	if _, doubled := s.axis(2); len(s.Angles) > 4 && doubled < misfit/3 {
		causes = "the scan covers twice these angles, such as a full turn; or " + causes
	} else if math.Abs(centre-s.Center) > 0.4 {
		causes = fmt.Sprintf("the axis seems to fall on bin %.1f, not %.1f (try --center auto); or %s", centre, s.Center, causes)
	}
	return []string{fmt.Sprintf("the picture does not explain the data: the residual is %.3g and the noise about %.3g. Likely causes: %s", residual, expected, causes)}
}
