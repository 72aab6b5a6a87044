package mrf

import (
	"fmt"
	"math"
)

// MaxCost is the largest magnitude of a finite cost. It leaves room for sums
// and squares of costs in a float64.
const MaxCost = 1e100

// CheckCost returns an error unless the cost is +Inf or within MaxCost.
func CheckCost(cost float64) error {
	switch {
	case math.Abs(cost) <= MaxCost || math.IsInf(cost, 1):
		return nil
	case math.IsNaN(cost):
		return fmt.Errorf("%w: the cost is NaN", ErrInvalid)
	default:
		return fmt.Errorf("%w: the cost %g is beyond ±%g (+Inf forbids a label)", ErrInvalid, cost, MaxCost)
	}
}

// Whole reports whether a cost is +Inf, or an integer small enough that sums of
// such costs are exact.
func Whole(cost float64) bool {
	return math.IsInf(cost, 1) || (cost == math.Trunc(cost) && math.Abs(cost) < 1<<31)
}

// Least returns the smallest of some costs, or +Inf if there are none.
func Least(costs []float64) float64 {
	least := math.Inf(1)
	for _, c := range costs {
		if c < least {
			least = c
		}
	}
	return least
}

// Greatest returns the largest of some costs that is finite, or -Inf if none is.
func Greatest(costs []float64) float64 {
	greatest := math.Inf(-1)
	for _, c := range costs {
		if c > greatest && !math.IsInf(c, 1) {
			greatest = c
		}
	}
	return greatest
}

// Cheapest returns the first label with the smallest cost.
func Cheapest(costs []float64) int {
	label, least := 0, math.Inf(1)
	for k, c := range costs {
		if c < least {
			label, least = k, c
		}
	}
	return label
}
