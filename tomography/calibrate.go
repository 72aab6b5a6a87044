package tomography

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/labelimg/labelimg/internal/fmath"
	"github.com/labelimg/labelimg/internal/numbers"
)

func (m *measurement) checkAngles() error {
	low, high := slices.Min(m.Angles), slices.Max(m.Angles)
	if len(m.Angles) > 2 && max(high, -low) <= 2*math.Pi+1e-3 && high > low {
		return inputErrorf("the angles run from %.3g to %.3g, which looks like radians; give them in degrees", low, high)
	}
	return nil
}

// margins returns the outermost readings on each side of the detector.
func (m *measurement) margins() (left, right []float64) {
	width := min(max(m.Bins/64, 1), 8)
	for angle := range m.Angles {
		left, right = append(left, m.view(angle)[:width]...), append(right, m.view(angle)[m.Bins-width:]...)
	}
	return left, right
}

// airNoise estimates the deviation of the readings in the margins.
func (m *measurement) airNoise() float64 {
	left, right := m.margins()
	both := slices.Concat(left, right)
	return 1.48 * (numbers.Quantile(both, 0.75) - numbers.Quantile(both, 0.25)) / 2
}

// calibrate turns the readings into line integrals above their background, and measures their noise.
func (m *measurement) calibrate() error {
	left, right := m.margins()
	rim, o := numbers.Quantile(append(left, right...), 0.5), &m.options
	if o.Transmission {
		if o.OpenBeam = cmp.Or(o.OpenBeam, numbers.Significant(rim, 6)); !(o.OpenBeam > 0) {
			return inputErrorf("the detector's edges read %g, so these are not intensities with an open beam there; is --transmission right?", rim)
		}
		for i, intensity := range m.readings {
			m.readings[i] = -fmath.Log(intensity / o.OpenBeam)
		}
	} else if low := numbers.Quantile(m.readings, 0.1); low >= 0 && low < 0.9*rim && rim > 0.9*numbers.Quantile(m.readings, 0.98) && m.Bins > 8 {
		return inputErrorf("the data are highest at the detector's edges (%.4g), as intensities are; if they are, give --transmission auto", rim)
	}
	var lost []int
	for i, v := range m.readings {
		if !(math.Abs(v) <= 1e20) {
			lost, m.readings[i] = append(lost, i), math.NaN()
		}
	}
	if len(lost) > len(m.readings)/2 {
		return inputErrorf("%d of %d readings are NaN, infinite or without signal", len(lost), len(m.readings))
	} else if len(lost) > 0 {
		m.warnings = append(m.warnings, fmt.Sprintf("%d readings are NaN, infinite or without signal, and were left out; the first is in view %d, bin %d", len(lost), lost[0]/m.Bins, lost[0]%m.Bins))
	}
	m.peak = numbers.Quantile(m.readings, 0.999)
	if o.Background == nil {
		// Air reads the same on both sides, and little. Otherwise the object is out there too.
		left, right = m.margins()
		a, b := numbers.Quantile(left, 0.5), numbers.Quantile(right, 0.5)
		if o.Background = new(0.0); max(math.Abs(a), math.Abs(b)) < 0.02*m.peak && math.Abs(a+b) > 10*m.airNoise()/math.Sqrt(float64(len(left))) {
			*o.Background = numbers.Significant((a+b)/2, 3)
		}
	}
	for i := range m.readings {
		m.readings[i] -= *o.Background
	}
	m.peak -= *o.Background
	m.noise = m.roughness()
	return nil
}

// roughness estimates the noise from fourth differences along the detector, within the object's shadow.
func (m *measurement) roughness() float64 {
	var differences []float64
	for angle := range m.Angles {
		for v := m.view(angle); len(v) >= 5; v = v[1:] {
			if math.Abs(v[2]) > 0.15*m.peak {
				differences = append(differences, math.Abs(v[0]+v[4]-float64(4*(v[1]+v[3]))+float64(6*v[2])))
			}
		}
	}
	if len(differences) == 0 {
		return 0
	}
	return 1.48 * numbers.Quantile(differences, 0.5) / math.Sqrt(70)
}

// leastSquares solves for as many unknowns as a row has entries. It returns nil if
// they are not determined, and otherwise also the root mean square of what is left.
func leastSquares(rows [][]float64, values []float64) (unknowns []float64, left float64) {
	if len(rows) == 0 || len(rows) < len(rows[0]) {
		return nil, 0
	}
	a, b := mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...)), mat.NewVecDense(len(values), values)
	var x, fitted mat.VecDense
	if x.SolveVec(a, b) != nil {
		return nil, 0
	}
	fitted.MulVec(a, &x)
	fitted.SubVec(&fitted, b)
	return x.RawVector().Data, fitted.Norm(2) / math.Sqrt(float64(len(values)))
}

// axis fits the sinusoid that the shadow's centre of mass follows, with the angles
// multiplied by a factor. It returns the bin about which it swings, or NaN, and the misfit.
func (m *measurement) axis(factor float64) (centre, misfit float64) {
	var rows [][]float64
	var centres []float64
	for angle, degrees := range m.Angles {
		var mass, moment float64
		for bin, v := range m.view(angle) {
			if v > 3*m.noise {
				mass, moment = mass+v, moment+float64(v*float64(bin))
			}
		}
		if sin, cos := sinCos(factor * degrees); mass > 0 {
			rows, centres = append(rows, []float64{1, cos, sin}), append(centres, moment/mass)
		}
	}
	fit, misfit := leastSquares(rows, centres)
	const narrowest = 60 // degrees
	if fit == nil || m.span() < narrowest {
		return math.NaN(), math.NaN()
	}
	return fit[0], misfit
}

func (m *measurement) placeAxis() error {
	if !m.options.FitCenter {
		return nil
	}
	centre, _ := m.axis(1)
	if math.IsNaN(centre) {
		return inputErrorf("the axis cannot be found without an object seen from angles that span 60 degrees; give its bin with --center")
	}
	m.Center, m.options.FitCenter = new(math.Round(centre*100)/100), false
	return nil
}

// unevenness returns how much the totals of some lines of the readings vary, relative to their mean.
func (m *measurement) unevenness(lines, length, lineStride, stride int) float64 {
	totals := make([]float64, lines)
	for line := range totals {
		for i := range length {
			if v := m.readings[line*lineStride+i*stride]; !math.IsNaN(v) {
				totals[line] += v
			}
		}
	}
	mean, deviation := stat.PopMeanStdDev(totals, nil)
	return deviation / math.Abs(mean)
}

// checkOrder refuses a sinogram whose columns, not its rows, each add up to the object's mass.
func (m *measurement) checkOrder() error {
	rows, columns := m.unevenness(len(m.Angles), m.Bins, m.Bins, 1), m.unevenness(m.Bins, len(m.Angles), 1, m.Bins)
	if m.Bins > 1 && rows > 0.2 && columns < rows/8 {
		return inputErrorf("the sinogram looks transposed: --convention astra takes angles x bins, and skimage bins x angles")
	}
	return nil
}

// explain returns a warning, with likely causes, if a residual is far above the noise.
func (m *measurement) explain(residual float64) []string {
	expected := max(m.noise, m.mismatch())
	if residual <= 2*expected || residual < 0.008*m.peak {
		return nil
	}
	causes := "wrong levels, angles, convention or sizes, an object larger than the picture, or beam hardening"
	centre, misfit := m.axis(1)
	if _, doubled := m.axis(2); len(m.Angles) > 4 && doubled < misfit/3 {
		causes = "the scan covers twice these angles, such as a full turn; or " + causes
	} else if math.Abs(centre-*m.Center) > 0.4 {
		causes = fmt.Sprintf("the axis seems to fall on bin %.1f, not %.1f (try --center auto); or %s", centre, *m.Center, causes)
	}
	return []string{fmt.Sprintf("the picture does not explain the data: the residual is %.3g and the noise about %.3g. Likely causes: %s", residual, expected, causes)}
}
