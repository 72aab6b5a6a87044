package kernel

import (
	"math"

	"github.com/labelimg/labelimg/internal/kernel/layout"
)

// Quantize turns one step's costs into 16-bit records. The cost of label k in
// lane i is costs[k*layout.Steps*layout.Lanes+i]. It stores each lane's least
// cost, and writes floor((cost - least) * scale), at most layout.MaxCost, plus layout.Bias, to
// records[k*stride+i] for as many labels as costs holds.
func Quantize(records []int16, stride int, costs, least []float64, scale float64) {
	labels := quantizeLabels(costs)
	_, _ = records[(labels-1)*stride+layout.Lanes-1], least[layout.Lanes-1]
	active.quantize(records, stride, costs, least, scale)
}

const tilePixels = layout.Steps * layout.Lanes

func quantizeLabels(costs []float64) int { return (len(costs)-layout.Lanes)/tilePixels + 1 }

func quantizePlain(records []int16, stride int, costs, least []float64, scale float64) {
	labels := quantizeLabels(costs)
	for i := range layout.Lanes {
		low := math.Inf(1)
		for k := range labels {
			low = min(low, costs[k*tilePixels+i])
		}
		least[i] = low
		for k := range labels {
			records[k*stride+i] = layout.Bias + layout.MaxCost
			if units := (costs[k*tilePixels+i] - low) * scale; units < layout.MaxCost {
				records[k*stride+i] = layout.Bias + int16(units)
			}
		}
	}
}

// AddSquares adds scale * (values[i] - centre)^2 to sums[i].
func AddSquares(sums, values []float64, centre, scale float64) {
	whole := len(values) &^ (floatBlock - 1)
	active.addSquares(sums[:whole], values[:whole], centre, scale)
	addSquaresPlain(sums[whole:], values[whole:], centre, scale)
}

// floatBlock divides every length that the floating-point assembly is given.
const floatBlock = 16

func addSquaresPlain(sums, values []float64, centre, scale float64) {
	for i, v := range values {
		d := v - centre
		sums[i] += float64(d * d * scale) // the conversion forbids a fused multiply-add
	}
}
