package kernel

import "github.com/labelimg/labelimg/internal/kernel/layout"

// A Tile is the argument of the message-passing kernels: layout.Steps
// consecutive steps of a strip. The slices start layout.Margin steps before
// the tile and end as many after it, because messages cross its ends.
type Tile struct {
	Records []int16 // per step and label: the cost and the incoming messages
	Chosen  []int16 // per step: the decoded labels, layout.ChosenStride apart
	Weights []int16 // per step, without margins: see layout.Weight
	Scratch []int16 // layout.ScratchSize elements
	Trail   []int16 // per step, last first, and label: the forward messages that the last backward sweep met

	// With three axes, these are the same tile's Records on the two neighbouring pages,
	// and its Chosen on the earlier one.
	Pages        [2][]int16
	ChosenBefore []int16

	Labels int
	Reach  int // ordered penalties are at their ceiling from this distance on
	Axes   int // half the neighbours: 2, 3 or 4
	Shape  layout.Shape
}

// Sums are a tile's totals over its pixels, in the units of the records.
type Sums struct {
	Cost int64 // the data costs of the chosen labels
	// Dual is the sum of the least reparametrised costs. Costs were rounded
	// down, so labels that were not chosen count one unit less: Dual - Cost is
	// then a lower bound on the true dual minus the true chosen costs.
	Dual int64
	Gap  int64 // what the chosen labels cost above Dual, edges to earlier pixels included
}

// Forward runs TRW-S over a tile: each pixel sends messages to its later neighbours.
func Forward(t *Tile) { active.forward(t) }

// Backward sends messages to the earlier neighbours. It reads each forward message
// as if that had gone on changing, by momentum / 2^15 of its change since the last call.
func Backward(t *Tile, momentum int16) { active.backward(t, momentum) }

// Decode chooses each pixel's label given those of its earlier neighbours, and
// evaluates the dual that the forward messages define.
func Decode(t *Tile) Sums { return active.decode(t) }
