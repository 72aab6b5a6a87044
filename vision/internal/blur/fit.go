package blur

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/labelimg/labelimg/vision/internal/colors"
	"github.com/labelimg/labelimg/vision/internal/noise"
)

// Assume makes the field sure of a labeling.
func (f *Field) Assume(labels []int32) {
	for k, belief := range f.belief {
		for voxel, i := range f.voxels {
			if belief[i] = 0; int(labels[voxel]) == k {
				belief[i] = f.inside[i]
			}
		}
	}
}

// flatten sets the means and variances to those of the levels alone.
func (f *Field) flatten() {
	classes := f.classes()
	for k := range classes {
		classes[k].texture = 0
	}
	f.each(func(_, from, to int) { f.moments(classes, from, to, nil) })
}

// misfit returns the mean squared residual that the beliefs expect under a blur, in variances of the
// field's first noise. The levels' contrast is free, as a labeling of blurred values understates it.
func (f *Field) misfit(w Width) float64 {
	f.normalise(w)
	count := f.dot(f.trust, f.inside, f.inside)
	doubt := float64(float64(w.power()) * f.dot(f.trust, f.variance, f.inside))
	var values, products, squares float64
	for c, mean := range f.mean {
		f.blur(f.blurred, mean, f.scratch, w)
		multiply(f.blurred, f.scale)
		y, m := f.dot(f.trust, f.values[c], f.inside), f.dot(f.trust, f.blurred, f.inside)
		values += f.dot(f.trust, f.values[c], f.values[c]) - y*y/count
		products += f.dot(f.trust, f.values[c], f.blurred) - y*m/count
		squares += f.dot(f.trust, f.blurred, f.blurred) - m*m/count
	}
	return (values - products*products/max(squares+doubt, 1e-30)) / (f.count() * float64(len(f.mean)))
}

// count returns how many voxels have a value.
func (f *Field) count() (count float64) {
	for _, trust := range f.trust {
		if trust > 0 {
			count++
		}
	}
	return count
}

// dot returns the sum of three planes' products.
func (f *Field) dot(a, b, c plane) float64 {
	return f.sum(func(from, to int) float64 {
		var even, odd float64
		b, c := b[from:to], c[from:to]
		for i, v := range a[from:to] {
			even, odd = odd, even+float64(float64(v)*float64(b[i])*float64(c[i]))
		}
		return even + odd
	})
}

// FitWidth returns the blur that explains the values best under the beliefs, and the share
// of the misfit that it removes. It searches from the model's, up to a widest one.
func (f *Field) FitWidth(widest Width) (best Width, gain float64) {
	f.flatten()
	best = f.model.Width
	least := f.misfit(best)
	before := least
	search := func(start, most float64, with func(float64) Width) {
		// The misfit is nearly a parabola in the variance, and a blur below a third of a pixel is none.
		const step, narrowest = 0.25, 0.3
		at := max(start, narrowest)
		known := map[float64]float64{start: least}
		misfit := func(deviation float64) float64 {
			if _, ok := known[deviation]; !ok {
				known[deviation] = f.misfit(with(deviation))
			}
			return known[deviation]
		}
		for at+step <= most && misfit(at+step) < misfit(at) {
			at += step
		}
		for at-step >= narrowest && misfit(at-step) < misfit(at) {
			at -= step
		}
		if at-step >= narrowest && at+step <= most {
			below, above := misfit(at-step)-misfit(at), misfit(at+step)-misfit(at)
			at += step / 2 * (below - above) / max(below+above, 1e-30)
		}
		if at = math.Round(100*at) / 100; misfit(at) < least {
			best, least = with(at), misfit(at)
		}
	}
	search(best.X, widest.X, func(s float64) Width { return Width{s, s, best.Z} })
	if widest.Z > 0 {
		search(best.Z, widest.Z, func(s float64) Width { return Width{best.X, best.Y, s} })
	}
	f.normalise(f.model.Width)
	return best, 1 - least/before
}

// A Fit is what the beliefs say of the classes.
type Fit struct {
	Levels []colors.Color
	// Sigma is the noise's, and Spread each class's deviation where no other is near, or 0 if there is no such place.
	Sigma  float64
	Spread []float64
	// Correlation is that of the residuals there, in the class with most such places.
	Correlation noise.Correlation
}

// FitLevels regresses the values on the blurred beliefs, unless the levels are fixed.
func (f *Field) FitLevels(fixed bool) Fit {
	labels, power := len(f.belief), float64(f.model.power())
	shares, normal := f.around, mat.NewSymDense(labels, nil)
	for k, share := range shares {
		f.blur(share, f.belief[k], f.scratch, f.model.Width)
		multiply(share, f.scale)
	}
	// Doubt about one voxel's label adds its covariance, and a voxel's worth of the old level keeps an empty class in place.
	for k := range labels {
		for l := range k + 1 {
			normal.SetSym(k, l, f.dot(f.trust, shares[k], shares[l])-float64(power*f.dot(f.trust, f.belief[k], f.belief[l])))
		}
		normal.SetSym(k, k, normal.At(k, k)+float64(power*f.dot(f.trust, f.belief[k], f.inside))+1)
	}
	fit, classes := Fit{Levels: make([]colors.Color, labels), Spread: make([]float64, labels)}, f.classes()
	const purity, enough = 0.9, 30
	pure, counts := f.planes(labels), make([]float64, labels)
	for k, share := range shares {
		for i, s := range share {
			if s > purity && f.trust[i] > 0 {
				pure[k][i], counts[k] = 1, counts[k]+1
			}
		}
	}
	largest := pure[slices.Index(counts, slices.Max(counts))]
	squares, residual := f.blurred, f.scratch
	clear(squares)
	for c, values := range f.values {
		levels, right := mat.NewVecDense(labels, nil), mat.NewVecDense(labels, nil)
		for k, own := range classes {
			levels.SetVec(k, float64(own.level[c]))
			right.SetVec(k, f.dot(f.trust, shares[k], values)+levels.AtVec(k))
		}
		if factors := new(mat.Cholesky); !fixed && factors.Factorize(normal) {
			_ = factors.SolveVecTo(levels, right) // it only warns of classes that look alike
		}
		copy(residual, values)
		for k, share := range shares {
			fit.Levels[k] = append(fit.Levels[k], f.origin+float64(f.unit*float64(float32(levels.AtVec(k)))))
			addShifted(residual, share, 0, -float32(levels.AtVec(k)))
		}
		for i, r := range residual {
			squares[i] += r * r / float32(len(f.values))
		}
		multiply(residual, largest)
		fit.Correlation.X += f.likeness(residual, f.strides[0]) / float64(len(f.values))
		fit.Correlation.Y += f.likeness(residual, f.strides[1]) / float64(len(f.values))
	}
	f.flatten()
	doubt := float64(power*f.dot(f.trust, f.variance, f.inside)) / float64(len(f.values))
	fit.Sigma = f.unit * math.Sqrt((f.dot(f.trust, squares, f.inside)+doubt)/f.count())
	for k, count := range counts {
		if count >= enough {
			fit.Spread[k] = f.unit * math.Sqrt(f.dot(f.trust, pure[k], squares)/count)
		}
	}
	return fit
}

// likeness returns the correlation of the neighbours in a plane of which neither is 0.
func (f *Field) likeness(p plane, stride int) float64 {
	var products, squares float64
	for i, b := range p[stride:] {
		if a := p[i]; a != 0 && b != 0 {
			products, squares = products+float64(a*b), squares+float64(a*a)+float64(b*b)
		}
	}
	return 2 * products / max(squares, 1e-30)
}

// EdgeWidth returns the blur without regard to any levels, from how the mean squared difference of two values grows with their
// distance d. Across sharp edges its slope is constant, and across blurred ones it follows erf(d / 2s). Thin parts make it read low.
func (f *Field) EdgeWidth(widest Width) Width {
	const slant = 0.85 // of the typical edge
	deviation := func(most float64, strides ...int) float64 {
		var squares [5]float64
		for _, stride := range strides {
			for _, values := range f.values {
				for i := 0; i+4*stride < len(values); i++ {
					if min(f.trust[i], f.trust[i+stride], f.trust[i+2*stride], f.trust[i+3*stride], f.trust[i+4*stride]) == 0 {
						continue
					}
					for d := 1; d < len(squares); d++ {
						difference := values[i+d*stride] - values[i]
						squares[d] += float64(difference * difference)
					}
				}
			}
		}
		ratio, hundredths := (squares[2]-squares[1])/(squares[4]-squares[3]), 30.0
		for hundredths < 100*most && math.Erf(slant*150/(2*hundredths)) > ratio*math.Erf(slant*350/(2*hundredths)) {
			hundredths += 5
		}
		return min(hundredths/100, most)
	}
	across := deviation(widest.X, f.strides[0], f.strides[1])
	return Width{across, across, deviation(widest.Z, f.strides[2])}
}
