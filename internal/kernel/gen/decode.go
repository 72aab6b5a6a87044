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
	gapSum
	sums
)

func (b *body) sumAt(which, part int) Mem {
	return scratchAt(b.scratchEnd(), which, part+word*layout.ScratchRecord(b.axes))
}

func (b *body) decode() {
	for which := range sums {
		for _, part := range b.parts() {
			b.move(b.constant(0), b.sumAt(which, part))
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
	if b.shape == layout.Quadratic {
		for axis := range b.axes {
			b.reflect(axis, part)
		}
	}
	neighbours := make([]reg.VecVirtual, b.axes)
	for axis := range neighbours {
		steps, lanes := layout.Neighbour(axis, layout.Earlier)
		neighbours[axis] = b.load(Mem{Base: chosen, Disp: word*(steps*layout.ChosenStride+lanes) + part})
	}
	one, reach := b.constant(1), b.words(parameter("reach"))
	k, label, paid, best := b.constant(0), b.constant(0), b.constant(0), b.constant(math.MaxInt16)
	b.eachLabel(layout.Earlier, func(c cursor) {
		score := b.load(c.cost(part))
		for axis := range b.axes {
			VPADDW(c.inbox(axis, layout.Later, part), score, score)
		}
		reduced := b.load(score)
		for axis, neighbour := range neighbours {
			sent, same := b.load(c.outbox(axis, layout.Earlier, part)), b.compare(VPCMPEQW, neighbour, k)
			if b.shape == layout.Quadratic {
				VPADDW(c.temporary(axis, part), reduced, reduced)
			} else {
				VPSUBW(sent, reduced, reduced)
			}
			VPADDW(b.and(sent, same), paid, paid)
			if b.shape == layout.Potts {
				VPADDW(b.unless(same, b.ceiling(axis, layout.Earlier, part)), score, score)
			} else {
				VPADDW(b.penalty(b.op(VPSUBW, neighbour, k), reach, axis, part), score, score)
			}
		}
		b.move(reduced, c.temporary(b.axes, part))
		VPMAXSW(b.and(k, b.compare(VPCMPGTW, score, best)), label, label)
		VPMINSW(score, best, best)
		VPADDW(one, k, k)
	})
	b.move(label, Mem{Base: chosen, Disp: part})

	k, cost, dual := b.constant(0), b.constant(0), b.constant(math.MaxInt16)
	b.eachLabel(layout.Earlier, func(c cursor) {
		same := b.compare(VPCMPEQW, label, k)
		VPADDW(b.and(c.cost(part), same), cost, cost)
		VPMINSW(b.op(VPSUBW, same, b.load(c.temporary(b.axes, part))), dual, dual)
		VPADDW(one, k, k)
	})
	VPSUBW(one, dual, dual)
	gap := b.op(VPSUBW, dual, b.op(VPSUBW, paid, best))
	for which, v := range [sums]reg.VecVirtual{costSum: cost, dualSum: dual, gapSum: gap} {
		at := b.sumAt(which, part)
		b.move(b.op(VPADDD, at, b.op(VPMADDWD, one, v)), at)
	}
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

func (b *body) reflect(axis, part int) {
	zero, floor := b.constant(0), b.constant(math.MaxInt16)
	b.eachLabel(layout.Earlier, func(c cursor) {
		back := b.op(VPSUBW, c.outbox(axis, layout.Earlier, part), zero)
		b.move(back, c.temporary(axis, part))
		VPMINSW(back, floor, floor)
	})
	b.transform(axis, layout.Earlier, []int{part})
	VPADDW(b.ceiling(axis, layout.Earlier, part), floor, floor)
	b.eachLabel(layout.Earlier, func(c cursor) {
		b.move(b.op(VPMINSW, c.temporary(axis, part), floor), c.temporary(axis, part))
	})
}
