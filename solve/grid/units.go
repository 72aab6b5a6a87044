package grid

import (
	"math"

	"github.com/labelimg/labelimg/internal/kernel/layout"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
)

// units turn a grid's costs into the integers that the kernels work in. All
// rounding is down, so the integer model's bounds hold for the true one.
type units struct {
	scale          float64 // units per cost
	shape          layout.Shape
	slope, ceiling float64 // of the penalty, on an edge of weight 1
	reach          int     // the least difference at which the penalty is at its ceiling
}

func newUnits(g *potts.Grid) units {
	u := units{slope: g.Penalty.Cost(1), ceiling: g.Penalty.Cost(max(g.Labels-1, 1)), reach: 1}
	for g.Penalty.Cost(u.reach) < u.ceiling {
		u.reach++
	}
	if u.reach > 1 {
		u.shape = map[mrf.Shape]layout.Shape{mrf.Linear: layout.Linear, mrf.Quadratic: layout.Quadratic}[g.Penalty.Shape]
	}
	_, heaviest := weightRange(g)
	// Within the range, the heaviest edge gets a whole number of units, and with
	// diagonals one whose share is nearly whole too.
	most := math.Floor(float64(layout.Span/(2*int(g.Directions()))) * u.slope / u.ceiling)
	whole := most
	if g.Directions() > 2 {
		lost := func(n float64) float64 { return math.Mod(n/math.Sqrt2, 1) / n }
		for n := most - 1; n > 0.9*most; n-- {
			if lost(n) < lost(whole) {
				whole = n
			}
		}
	}
	const finest = 1e200 // keeps the scale finite when edges weigh nothing
	u.scale = min(whole/(heaviest*u.slope), finest)
	return u
}

// of rounds a weight down. The nudge only undoes the rounding in computing the scale.
func (u *units) of(weight float64) int16 { return int16(weight * u.scale * (1 + 0x1p-50)) }

// weightRange returns bounds on the weights of a grid's edges.
func weightRange(g *potts.Grid) (lightest, heaviest float64) {
	if g.EdgeWeights == nil {
		return g.Weight, g.Weight
	}
	var low, high float64
	for _, weights := range g.EdgeWeights {
		for _, w := range weights {
			if w < low {
				low = w
			} else if w > high {
				high = w
			}
		}
	}
	a, b := g.Weight*low, g.Weight*high
	return min(a, b), max(a, b)
}

// Takes reports whether the solver can run on a grid: no edge may reward a
// difference, and the penalty's range must fit 16 bits with room for precision.
func Takes(g *potts.Grid) bool {
	const widest = 256
	lightest, _ := weightRange(g)
	return g.Directions() != 3 && lightest >= 0 && g.Penalty.Cost(g.Labels-1) <= widest*g.Penalty.Cost(1)
}
