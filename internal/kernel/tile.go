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
	Labels  int
	Reach   int // ordered penalties are at their ceiling from this distance on
	Axes    int // 2 for four neighbours, 4 for eight
	Shape   layout.Shape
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

// Sweep runs TRW-S over a tile: each pixel sends messages to its later
// neighbours, or, going backward, to its earlier ones.
func Sweep(t *Tile, backward bool) { active.sweep(t, backward) }

// Decode chooses each pixel's label given those of its earlier neighbours, and
// evaluates the dual that the forward messages define.
func Decode(t *Tile) Sums { return active.decode(t) }
