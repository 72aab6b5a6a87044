package bundle

import (
	"math"

	"github.com/labelimg/labelimg/solve/internal/pieces"
)

// An adapter moves the proximal weight towards the ratio of how far the centre and
// the point have travelled lately, at which neither holds the other up. That is
// the primal weight of PDLP (Applegate et al. 2021), and it follows the unit of cost.
type adapter struct {
	caution       float64
	centre, point []float64 // at the last change
	bound         float64
	steps         int
}

// newAdapter is more cautious with larger pieces, whose proximal steps stay further from solved.
func newAdapter(split *pieces.Split) *adapter {
	variables := 0
	for _, p := range split.Pieces {
		variables += len(p.Scope)
	}
	small := min(2*float64(len(split.Pieces))/float64(max(variables, 1)), 1)
	return &adapter{caution: 0.3 + float64(0.7*small*small), bound: math.Inf(-1)}
}

func (a *adapter) next(proximal, bound float64, centre, point []float64) float64 {
	const window = 3
	if a.steps++; a.steps%window != 1 {
		return proximal
	}
	factor := 1.0
	if far := travel(&a.centre, centre); far > 0 {
		factor = math.Sqrt(min(max(a.caution*far/travel(&a.point, point)/proximal, 0.25), 4))
	} else {
		travel(&a.point, point)
	}
	if bound < a.bound { // the steps overshoot
		factor = min(factor, 0.7)
	}
	a.bound = bound
	return proximal * factor
}

// travel returns the distance from then to now, and makes now the new then.
func travel(then *[]float64, now []float64) float64 {
	squares := 0.0
	for i, v := range *then {
		squares += float64((now[i] - v) * (now[i] - v))
	}
	*then = append((*then)[:0], now...)
	return math.Sqrt(squares)
}
