// Package numbers has the small statistics that the front-ends' estimates share.
package numbers

import (
	"math"
	"slices"
	"strconv"
)

// Quantile returns the value below which the given share lie, leaving NaN out. It is NaN if nothing else is there.
func Quantile(values []float64, share float64) float64 {
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if len(sorted) == 0 {
		return math.NaN()
	}
	slices.Sort(sorted)
	return sorted[min(int(share*float64(len(sorted))), len(sorted)-1)]
}

// Significant rounds an estimate to some digits, so that it is short enough to type.
func Significant(v float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
	return rounded
}

// Spaced returns count evenly spaced values, with both ends included.
func Spaced(first, last float64, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = first + (last-first)*float64(i)/float64(max(count-1, 1))
	}
	values[count-1] = last
	return values
}
