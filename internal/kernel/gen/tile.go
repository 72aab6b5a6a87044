package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/labelimg/labelimg/internal/kernel/layout"
)

const word = 2 // bytes in an element

// A body is one variant of a tile kernel. The twins in tile_plain.go say what
// each computes.
type body struct {
	isa
	axes  int
	shape layout.Shape

	records, weights, scratch reg.GPVirtual // at the current step
	labels                    reg.GPVirtual
	zero                      reg.VecVirtual
	stride                    reg.GPVirtual // bytes from one step's records to the next's
}

func (s isa) tileKernel(name string, emit func(*body)) {
	s.function(name, "func(records, chosen, weights, scratch *int16, labels, reach, variant int)")
	for _, shape := range []layout.Shape{layout.Potts, layout.Linear, layout.Quadratic} {
		for _, axes := range []int{2, 4} {
			next := newLabel("variant")
			CMPQ(parameter("variant"), I8(layout.Variant(axes, shape)))
			JNE(LabelRef(next))
			b := &body{isa: s, axes: axes, shape: shape, stride: GP64()}
			b.records, b.weights, b.scratch = parameter("records"), parameter("weights"), parameter("scratch")
			b.labels = parameter("labels")
			IMUL3Q(I32(word*layout.Record(axes)), b.labels, b.stride)
			emit(b)
			s.finish()
			Label(next)
		}
	}
	RET()
}

// parts returns the byte offsets of the registers that make up one vector of lanes.
func (b *body) parts() []int {
	if b.isa == avx512 {
		return []int{0}
	}
	return []int{0, b.bytes}
}

// fill returns one register for each part, all set to value.
func (b *body) fill(value int) []reg.VecVirtual {
	registers := []reg.VecVirtual{b.constant(value)}
	for range b.parts()[1:] {
		registers = append(registers, b.load(registers[0]))
	}
	return registers
}

// A cursor points at one label's record and scratch vectors.
type cursor struct {
	*body
	record, work reg.GPVirtual
	away         [3]reg.GPVirtual // bytes to the records 1, 2 and 3 steps away
}

// eachLabel loops over the labels. The cursor reaches the neighbours on one side.
func (b *body) eachLabel(side layout.Side, do func(cursor)) {
	c := cursor{body: b, record: copyOf(b.records), work: copyOf(b.scratch)}
	c.away[0] = copyOf(b.stride)
	if side == layout.Earlier {
		NEGQ(c.away[0])
	}
	for i := 1; i < b.axes-1; i++ {
		c.away[i] = copyOf(c.away[i-1])
		ADDQ(c.away[0], c.away[i])
	}
	repeat(copyOf(b.labels), func() {
		do(c)
		ADDQ(I32(word*layout.Record(b.axes)), c.record)
		ADDQ(I32(word*layout.ScratchRecord(b.axes)), c.work)
	})
}

func (c cursor) cost(part int) Mem { return Mem{Base: c.record, Disp: part} }

func (c cursor) inbox(axis int, from layout.Side, part int) Mem {
	return Mem{Base: c.record, Disp: word*layout.Inbox(axis, from) + part}
}

func (c cursor) outbox(axis int, to layout.Side, part int) Mem {
	steps, lanes := layout.Neighbour(axis, to)
	return c.inbox(axis, to.Other(), part+word*lanes).Idx(c.away[max(steps, -steps)-1], 1)
}

func (c cursor) temporary(axis, part int) Mem { return scratchAt(c.work, axis, part) }

func scratchAt(work reg.GPVirtual, axis, part int) Mem {
	return Mem{Base: work, Disp: word*axis*layout.Lanes + part}
}

func (b *body) ceiling(axis int, side layout.Side, part int) Mem {
	return Mem{Base: b.weights, Disp: word*layout.Weight(axis, side) + part}
}

func (b *body) slope(axis int, side layout.Side, part int) Mem {
	return Mem{Base: b.weights, Disp: word*layout.Slope(b.axes, axis, side) + part}
}

// scratchEnd returns the address of the scratch record after the last label's.
func (b *body) scratchEnd() reg.GPVirtual {
	end := GP64()
	IMUL3Q(I32(word*layout.ScratchRecord(b.axes)), b.labels, end)
	ADDQ(b.scratch, end)
	return end
}

func (b *body) sweep(backward bool) {
	to, advance, weights := layout.Later, ADDQ, word*layout.Weights(b.axes, b.shape)
	if backward {
		to, advance = layout.Earlier, SUBQ
		last := GP64()
		IMUL3Q(I32(layout.Steps-1), b.stride, last)
		ADDQ(last, b.records)
		ADDQ(I32((layout.Steps-1)*weights), b.weights)
	}
	times(layout.Steps, func() {
		b.send(to)
		advance(b.stride, b.records)
		advance(I32(weights), b.weights)
	})
}

func (b *body) send(to layout.Side) {
	least := b.fill(math.MaxInt16)
	b.eachLabel(to, func(c cursor) {
		for p, part := range b.parts() {
			belief := b.load(c.cost(part))
			// The messages that the previous step wrote come last, to shorten the chain of dependencies.
			for _, from := range []layout.Side{to, to.Other()} {
				for axis := range b.axes {
					VPADDW(c.inbox(axis, from, part), belief, belief)
				}
			}
			b.move(belief, c.temporary(b.axes, part))
			VPMINSW(belief, least[p], least[p])
		}
	})
	one := b.constant(1)
	floor := make([][]reg.VecVirtual, b.axes)
	for axis := range floor {
		floor[axis] = b.fill(math.MaxInt16)
	}
	b.eachLabel(to, func(c cursor) {
		for p, part := range b.parts() {
			margin := b.op(VPSUBW, least[p], b.load(c.temporary(b.axes, part)))
			VPSUBUSW(one, margin, margin)
			for axis := range b.axes {
				if axis > 0 {
					VPADDW(one, margin, margin)
				}
				share := b.op(VPSRLW, U8(b.axes/2), margin)
				VPSUBW(c.inbox(axis, to, part), share, share)
				b.move(share, c.temporary(axis, part))
				VPMINSW(share, floor[axis][p], floor[axis][p])
			}
		}
	})
	for axis := range b.axes {
		b.transform(axis, to, b.parts())
	}
	b.eachLabel(to, func(c cursor) {
		for axis := range b.axes {
			for p, part := range b.parts() {
				message := b.op(VPSUBW, floor[axis][p], b.load(c.temporary(axis, part)))
				VPMINSW(b.ceiling(axis, to, part), message, message)
				b.move(message, c.outbox(axis, to, part))
			}
		}
	})
}

func (b *body) transform(axis int, side layout.Side, parts []int) {
	record := word * layout.ScratchRecord(b.axes)
	// pass walks the scratch vectors, with a register per part to carry a value along.
	pass := func(work reg.GPVirtual, stride int, do func(p int, at Mem, carried reg.VecVirtual)) {
		carried := b.fill(math.MaxInt16)
		repeat(copyOf(b.labels), func() {
			for p, part := range parts {
				do(p, scratchAt(work, axis, part), carried[p])
			}
			ADDQ(I32(stride), work)
		})
	}
	switch b.shape {
	case layout.Potts:
	case layout.Linear:
		relax := func(p int, at Mem, lowest reg.VecVirtual) {
			VPADDSW(b.slope(axis, side, parts[p]), lowest, lowest)
			VPMINSW(at, lowest, lowest)
			b.move(lowest, at)
		}
		work := copyOf(b.scratch)
		pass(work, record, relax)
		SUBQ(I32(record), work)
		pass(work, -record, relax)
	case layout.Quadratic:
		end, rise := b.scratchEnd(), make([]reg.VecVirtual, len(parts))
		for p, part := range parts {
			b.move(b.constant(math.MaxInt16), scratchAt(end, axis, part))
			rise[p] = b.load(b.slope(axis, side, part))
		}
		passes := parameter("reach")
		DECQ(passes)
		repeat(passes, func() {
			pass(copyOf(b.scratch), record, func(p int, at Mem, below reg.VecVirtual) {
				nearby := b.op(VPMINSW, at.Offset(record), below)
				VPADDSW(rise[p], nearby, nearby)
				b.move(at, below)
				b.move(b.op(VPMINSW, below, nearby), at)
			})
			for p, part := range parts {
				VPADDSW(b.slope(axis, side, part), rise[p], rise[p])
				VPADDSW(b.slope(axis, side, part), rise[p], rise[p])
			}
		})
	}
}
