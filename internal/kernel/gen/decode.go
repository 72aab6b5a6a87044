package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/labelimg/labelimg/internal/kernel/layout"
)

// The vectors of 32-bit sums that decode leaves behind the sentinel record.
const (
	costSum = iota
	dualSum
	scoreSum
	sums
)

func (b *body) sumAt(which, part int) Mem {
	return scratchAt(b.scratchEnd(), which, part+word*layout.ScratchRecord(b.axes))
}

func (b *body) decode() {
	b.zero = b.constant(0)
	for which := range sums {
		for _, part := range b.parts() {
			b.move(b.zero, b.sumAt(which, part))
		}
	}
	chosen := parameter("chosen")
	times(layout.Steps, func() {
		for _, part := range b.parts() {
			b.decodePart(chosen, part)
		}
		ADDQ(b.stride, b.records)
		ADDQ(I32(word*layout.Weights(b.axes, b.shape)), b.weights)
		ADDQ(I32(word*layout.ChosenStride), chosen)
	})
}

func (b *body) decodePart(chosen reg.GPVirtual, part int) {
	one := b.constant(1)
	label, primal := b.choose(chosen, part, one)
	b.reflect(layout.Later, part)
	k, cost, dual := b.constant(0), b.constant(0), b.constant(math.MaxInt16)
	b.eachLabel(layout.Later, func(c cursor) {
		if part == 0 {
			c.prefetch()
		}
		back := c.reflection(0, layout.Later, part)
		for axis := 1; axis < b.axes; axis++ {
			VPADDW(c.reflection(axis, layout.Later, part), back, back)
		}
		same, own := b.compare(VPCMPEQW, label, k), b.load(c.cost(part))
		reduced := b.op(VPSUBW, same, b.op(VPADDW, back, own)) // one more for the chosen label
		for axis := range b.axes {
			VPADDW(c.inbox(axis, layout.Earlier, part), reduced, reduced)
			VPSUBW(c.inbox(axis, layout.Later, part), back, back)
		}
		VPMINSW(reduced, dual, dual)
		VPADDW(b.and(own, same), cost, cost)
		VPADDW(b.and(back, same), primal, primal)
		VPADDW(one, k, k)
	})
	VPSUBW(one, dual, dual)
	for which, v := range [sums]reg.VecVirtual{costSum: cost, dualSum: dual, scoreSum: primal} {
		at := b.sumAt(which, part)
		b.move(b.op(VPADDD, at, b.op(VPMADDWD, one, v)), at)
	}
}

func (b *body) choose(chosen reg.GPVirtual, part int, one reg.VecVirtual) (label, primal reg.VecVirtual) {
	b.reflect(layout.Earlier, part)
	neighbours := make([]reg.VecVirtual, b.axes)
	for axis := range neighbours {
		steps, lanes := layout.Neighbour(b.axes, axis, layout.Earlier)
		at := Mem{Base: chosen, Disp: word*(steps*layout.ChosenStride+lanes) + part}
		if layout.Across(b.axes, axis) {
			at = at.Idx(distance("chosen", "chosenBefore"), 1)
		}
		neighbours[axis] = b.load(at)
	}
	reach := b.words(parameter("reach"))
	k, label, given, best := b.constant(0), b.constant(0), b.constant(0), b.constant(math.MaxInt16)
	b.eachLabel(layout.Earlier, func(c cursor) {
		score := b.load(c.cost(part))
		for axis, neighbour := range neighbours {
			same := b.compare(VPCMPEQW, neighbour, k)
			VPADDW(c.inbox(axis, layout.Later, part), score, score)
			VPADDW(b.and(c.reflection(axis, layout.Earlier, part), same), given, given)
			if b.shape == layout.Potts {
				VPADDW(b.unless(same, b.ceiling(axis, layout.Earlier, part)), score, score)
			} else {
				VPADDW(b.penalty(b.op(VPSUBW, neighbour, k), reach, axis, part), score, score)
			}
		}
		VPMAXSW(b.and(k, b.compare(VPCMPGTW, score, best)), label, label)
		VPMINSW(score, best, best)
		VPADDW(one, k, k)
	})
	b.move(label, Mem{Base: chosen, Disp: part})
	return label, b.op(VPSUBW, given, best)
}

// penalty turns a label difference into its cost, in place.
func (b *body) penalty(v, reach reg.VecVirtual, axis, part int) reg.VecVirtual {
	VPABSW(v, v)
	VPMINSW(reach, v, v)
	if b.shape == layout.Quadratic {
		VPMULLW(v, v, v)
	}
	VPMULLW(b.slope(axis, layout.Earlier, part), v, v)
	VPMINSW(b.ceiling(axis, layout.Earlier, part), v, v)
	return v
}

// negated returns the negative of the forward message on the edge to one neighbour.
func (c cursor) negated(axis int, side layout.Side, part int) reg.VecVirtual {
	if side == layout.Earlier {
		return c.op(VPSUBW, c.inbox(axis, side, part), c.zero)
	}
	return c.op(VPSUBW, c.outbox(axis, side, part), c.zero)
}

// reflection returns what reflect has prepared, or for a metric, computes it.
func (c cursor) reflection(axis int, side layout.Side, part int) reg.VecVirtual {
	if c.shape == layout.Quadratic {
		return c.load(c.temporary(axis, part))
	}
	return c.negated(axis, side, part)
}

func (b *body) reflect(side layout.Side, part int) {
	for axis := 0; axis < b.axes && b.shape == layout.Quadratic; axis++ {
		floor := b.constant(math.MaxInt16)
		b.eachLabel(side, func(c cursor) {
			back := c.negated(axis, side, part)
			b.move(back, c.temporary(axis, part))
			VPMINSW(back, floor, floor)
		})
		b.transform(axis, side, []int{part})
		VPADDW(b.ceiling(axis, side, part), floor, floor)
		b.eachLabel(side, func(c cursor) {
			b.move(b.op(VPMINSW, c.temporary(axis, part), floor), c.temporary(axis, part))
		})
	}
}
