package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func (s isa) tally() {
	s.function("tally", "func(next, last []float32, moves []struct{ Step int32; Cost float32 }, sums, margin int, change float32)")
	next, last, moves, labels, change := base("next"), base("last"), base("moves"), length("moves"), s.singles("change")
	end, margin, stride := parameter("sums"), parameter("margin"), GP64()
	SHLQ(U8(2), end)
	SHLQ(U8(2), margin)
	LEAQ(Mem{Base: end, Index: margin, Scale: 2}, stride)
	ADDQ(margin, next)
	ADDQ(margin, last)
	s.upTo(end, func(at reg.GPVirtual) {
		least, row := s.load(indexed(last, at)), copyOf(at)
		repeat(copyOf(labels), func() {
			VMINPS(indexed(last, row), least, least)
			ADDQ(stride, row)
		})
		VADDPS(change, least, least)
		MOVQ(at, row)
		move, cost, to := copyOf(moves), s.vector(), GP64()
		repeat(copyOf(labels), func() {
			MOVLQSX(Mem{Base: move}, to)
			LEAQ(Mem{Base: row, Index: to, Scale: single}, to)
			VBROADCASTSS(Mem{Base: move, Disp: single}, cost)
			s.move(s.op(VADDPS, cost, s.op(VMINPS, indexed(last, row), least)), indexed(next, to))
			ADDQ(I32(2*single), move)
			ADDQ(stride, row)
		})
	})
	s.finish()
}
