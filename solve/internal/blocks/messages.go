package blocks

import (
	"math"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve/internal/tiles"
	"github.com/labelimg/labelimg/volume"
)

// messages is the Method whose multipliers are forward messages, one number for each label.
// It labels the window given the labels behind it.
type messages struct {
	*tiles.Solver
	block *Block
}

// Messages returns message passing that works towards a relative gap. tiles.Takes must hold.
func (b *Block) Messages(gap float64, threads int) Method { return b.messages(gap, threads) }

func (b *Block) messages(gap float64, threads int) messages {
	s := tiles.New(b.Grid, b.window.Min, gap, threads, &b.faces.room)
	b.incoming(func(e crossing) { s.Receive(e.multipliers, *e.label, e.from, e.Direction) })
	return messages{s, b}
}

func (m messages) Energy(labels mrf.Labeling) float64 { return m.block.energy(m.block.window, labels) }

func (m messages) Freeze(labels mrf.Labeling) float64 {
	b := m.block
	b.keep(b.bounds(), labels)
	message := make([]float64, b.Grid.Labels)
	b.outgoing(func(e crossing) {
		m.Message(message, e.from, e.Direction)
		for k, exact := range message {
			if e.multipliers[k] = float32(exact); float64(e.multipliers[k]) > exact { // giving less is always safe
				e.multipliers[k] = math.Nextafter32(e.multipliers[k], 0)
			}
		}
	})
	return m.Bound(b.core)
}

// A Core is a block's core as a general model, whose optimum is at least the core's share of the dual.
type Core struct {
	block *Block
	extra map[int][]float64 // per voxel on a face, the costs that its edges through the face leave it
}

// CoreMemory returns the bytes that a Core takes beside its model, given a grid of its size.
func CoreMemory(core *potts.Grid) float64 {
	const perEntry = 64
	return float64(core.Pixels() * (4 + perEntry + 8*core.Labels))
}

// Core takes note of the messages that have come in. It comes before any Freeze.
func (b *Block) Core() *Core {
	c := &Core{b, map[int][]float64{}}
	b.incoming(func(e crossing) {
		for k := 0; e.to.In(b.core) && k < b.Grid.Labels; k++ {
			c.extraAt(e.to)[k] += float64(e.multipliers[k])
		}
	})
	return c
}

func (c *Core) extraAt(p volume.Point) []float64 {
	voxel := c.block.bounds().Index(p)
	if c.extra[voxel] == nil {
		c.extra[voxel] = make([]float64, c.block.Grid.Labels)
	}
	return c.extra[voxel]
}

// SendNothing takes the place of a Freeze.
func (c *Core) SendNothing() { c.block.outgoing(func(e crossing) { clear(e.multipliers) }) }

// Model returns the model, given the messages that were frozen.
func (c *Core) Model() *mrf.Model {
	b, g := c.block, c.block.Grid
	sent, left := make([]float64, g.Labels), make([]float64, g.Labels)
	edge := mrf.Factor{Table: g.Penalty.Table(g.Labels)}
	b.outgoing(func(e crossing) {
		if !e.from.In(b.core) {
			return
		}
		for k, m := range e.multipliers {
			sent[k] = -float64(m)
		}
		edge.Weight = g.EdgeWeight(e.from.X, e.from.Z*g.Height+e.from.Y, e.Direction)
		edge.Send(left, sent, 0)
		add(c.extraAt(e.from), left)
	})
	voxels := make([]int32, b.core.Voxels())
	for i := range voxels {
		voxels[i] = int32(b.bounds().Index(b.core.At(i)))
	}
	return g.Part(voxels, 0, func(voxel int, costs []float64) { add(costs, c.extra[voxel]) })
}

func add(sums, terms []float64) {
	for k, term := range terms {
		sums[k] += term
	}
}

// Keep takes a labeling of the model.
func (c *Core) Keep(labels mrf.Labeling) { c.block.keep(c.block.core, labels) }
