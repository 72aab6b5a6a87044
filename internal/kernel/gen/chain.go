package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// pottsChain has lanes across labels. There are too few of those for wider
// registers to pay, so the AVX-512 set uses this one too.
func (s isa) pottsChain() {
	s.function("pottsChain", "func(costs, weights []float64, labels int)")
	own, weights, steps, stride := base("costs"), base("weights"), length("weights"), parameter("labels")
	SHLQ(U8(3), stride)
	last := copyOf(stride)
	SUBQ(I32(s.bytes), last)
	// The last vector may overlap the one before it. It is read first and written
	// last, so that the overlap is not updated twice.
	body := func(do func(offset reg.GPVirtual)) {
		offset, top, done := GP64(), newLabel("labels"), newLabel("done")
		XORQ(offset, offset)
		Label(top)
		CMPQ(offset, last)
		JGE(LabelRef(done))
		do(offset)
		ADDQ(I32(s.bytes), offset)
		JMP(LabelRef(top))
		Label(done)
	}
	tail := s.load(indexed(own, last))
	least := s.load(tail)
	body(func(offset reg.GPVirtual) { VMINPD(indexed(own, offset), least, least) })

	top, end := newLabel("step"), newLabel("end")
	Label(top)
	swapped := s.vector()
	VPERM2F128(U8(1), least, least, swapped)
	VMINPD(swapped, least, least)
	VPERMILPD(U8(5), least, swapped)
	floor := s.op(VMINPD, swapped, least)
	VSUBPD(floor, tail, tail)
	TESTQ(steps, steps)
	JZ(LabelRef(end))
	next, weight := copyOf(own), s.vector()
	ADDQ(stride, next)
	VBROADCASTSD(Mem{Base: weights}, weight)
	nextTail := s.op(VADDPD, indexed(next, last), s.op(VMINPD, weight, tail))
	s.move(nextTail, least)
	body(func(offset reg.GPVirtual) {
		v := s.op(VSUBPD, floor, s.load(indexed(own, offset)))
		s.move(v, indexed(own, offset))
		v = s.op(VADDPD, indexed(next, offset), s.op(VMINPD, weight, v))
		s.move(v, indexed(next, offset))
		VMINPD(v, least, least)
	})
	s.move(tail, indexed(own, last))
	s.move(nextTail, tail)
	MOVQ(next, own)
	ADDQ(I32(double), weights)
	DECQ(steps)
	JMP(LabelRef(top))

	Label(end)
	body(func(offset reg.GPVirtual) {
		s.move(s.op(VSUBPD, floor, s.load(indexed(own, offset))), indexed(own, offset))
	})
	s.move(tail, indexed(own, last))
	s.finish()
}
