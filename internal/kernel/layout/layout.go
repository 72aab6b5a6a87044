// Package layout says where the grid solver's numbers lie in memory. The solver,
// the kernels and the kernels' generator all take it from here.
//
// A picture is cut into strips of Lanes rows. Each row of a strip lags the one
// above it, so that the pixels of one step are not neighbours and fill the
// lanes of a vector. Every edge runs along an axis from an earlier step to a
// later one. Axis 0 is horizontal and stays in its lane; axis a > 0 spans a
// steps and ends one lane lower. A volume has three axes, and its last one leads
// to the same step and lane on the next page.
package layout

// The sizes and ranges of the layout.
const (
	Lanes = 32 // rows in a strip
	Steps = 8  // steps in a tile

	// Span / neighbours is the largest message, and MaxCost the largest cost: one
	// above Span rules its label out anyway. Costs are stored with Bias added, so
	// that every sum from -Span/2 to MaxCost+Span fits 16 signed bits.
	Span    = 24000
	MaxCost = 29000
	Bias    = -20500

	// Margin is the most steps that an edge spans.
	Margin = 3

	// ChosenStride separates the steps' chosen labels, which start at ChosenAt. The slot
	// before them holds the label from the last row of the strip above.
	ChosenStride = Lanes + 2
	ChosenAt     = 1

	// pad follows a vector that is written one lane too far, and precedes one
	// that is written one lane too early. What lands in it belongs to the next
	// or previous strip.
	pad = 16
)

// Shape selects the distance transform.
type Shape int

// The shapes of the penalty. Linear and Quadratic are truncated.
const (
	Potts Shape = iota
	Linear
	Quadratic
)

// Side names an end of the edges along an axis, as seen from a pixel.
type Side int

// The two neighbours on each axis.
const (
	Earlier Side = iota
	Later
)

// Other returns the opposite side.
func (s Side) Other() Side { return 1 - s }

// Across reports whether an axis leads from page to page.
func Across(axes, axis int) bool { return axes == 3 && axis == 2 }

// Neighbour returns how many steps and lanes away a neighbour is.
func Neighbour(axes, axis int, side Side) (steps, lanes int) {
	if Across(axes, axis) {
		return 0, 0
	}
	sign := 2*int(side) - 1
	return sign * max(axis, 1), sign * min(axis, 1)
}

// Record is the number of elements stored per step and label: the vector of
// costs, then the vectors of incoming messages.
func Record(axes int) int { return Inbox(axes, axes-1, Later) + Lanes }

// Inbox is the place in a record of the messages from one neighbour.
func Inbox(axes, axis int, from Side) int {
	vectors, pads := 1+2*axis+int(from), max(axis-1+int(from), 0)
	if Across(axes, axis) {
		pads = 1
	}
	return vectors*Lanes + pads*pad
}

// Trail is the number of elements per step and label that remember the forward messages.
func Trail(axes int) int { return axes * Lanes }

// Third times a number, over 2^16, is a third of it.
const Third = 1<<16/3 + 1

// Weight is the place, among a step's weights, of the penalty's ceiling on the
// edge to one neighbour.
func Weight(axis int, side Side) int { return (2*axis + int(side)) * Lanes }

// Slope is like Weight, for the penalty on a difference of one label.
func Slope(axes, axis int, side Side) int { return 2*axes*Lanes + Weight(axis, side) }

// Weights is the number of elements stored per step. Potts needs no slopes.
func Weights(axes int, shape Shape) int {
	if shape == Potts {
		return 2 * axes * Lanes
	}
	return 4 * axes * Lanes
}

// ScratchRecord is the number of scratch elements per label.
func ScratchRecord(axes int) int { return (axes + 1) * Lanes }

// ScratchSize is the scratch space that a kernel needs.
func ScratchSize(axes, labels int) int { return (labels + 4) * ScratchRecord(axes) }

// Variant numbers the combinations that have a kernel body of their own.
func Variant(axes int, shape Shape) int { return 3*int(shape) + axes - 2 }
