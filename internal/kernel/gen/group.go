package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Predicates of VCMPPS.
const (
	less        = U8(1)
	lessOrEqual = U8(2)
)

func (s isa) butterflies() {
	s.function("butterflies", "func(group [][8][8]float32, apart int)")
	first, apart, pairs := base("group"), parameter("apart"), length("group")
	IMUL3Q(I32(patchBytes), apart, apart)
	SHRQ(U8(1), pairs)
	second, offset := copyOf(first), GP64()
	ADDQ(apart, second)
	XORQ(offset, offset)
	repeat(pairs, func() {
		for y := range patchSide {
			a, b := rowOf(indexed(first, offset), y), rowOf(indexed(second, offset), y)
			u, v := s.load(a), s.load(b)
			s.move(s.op(VADDPS, v, u), a)
			s.move(s.op(VSUBPS, v, u), b)
		}
		// Step over the second halves, whose offsets have the bit of apart.
		ADDQ(I32(patchBytes), offset)
		skip := copyOf(offset)
		ANDQ(apart, skip)
		ADDQ(skip, offset)
	})
	s.finish()
}

// shrink replaces each row of a group, and adds up what the rule leaves of the variances.
func (s isa) shrink(rule func(at, row, variance, scaled reg.Register) (shrunk, left reg.VecVirtual)) {
	group, variances, factor, sums := base("group"), base("variances"), s.singles("factor"), s.constant(0)
	s.eachBlock("group", patchBytes, func(at reg.GPVirtual) {
		variance := s.load(indexed(variances, at))
		shrunk, left := rule(at, s.load(indexed(group, at)), variance, s.op(VMULPS, factor, variance))
		s.move(shrunk, indexed(group, at))
		VADDPS(left, sums, sums)
	})
	result, err := Return("sums").Index(0).Resolve()
	if err != nil {
		panic(err)
	}
	out := GP64() // vet would object to a vector stored at the name of one element
	LEAQ(result.Addr, out)
	s.move(sums, Mem{Base: out})
	s.finish()
}

func (s isa) threshold() {
	s.function("threshold", "func(group, variances [][8][8]float32, factor float32) (sums [8]float32)")
	s.shrink(func(_, row, variance, scaled reg.Register) (shrunk, left reg.VecVirtual) {
		kept := s.op(VMULPS, row, row)
		VCMPPS(less, kept, scaled, kept)
		return s.and(kept, row), s.and(kept, variance)
	})
}

func (s isa) wiener() {
	s.function("wiener", "func(group, pilot, variances [][8][8]float32, factor float32) (sums [8]float32)")
	pilot := base("pilot")
	s.shrink(func(at, row, variance, scaled reg.Register) (shrunk, left reg.VecVirtual) {
		power := s.load(Mem{Base: pilot, Index: at, Scale: 1})
		VMULPS(power, power, power)
		gain := s.op(VDIVPS, s.op(VADDPS, scaled, power), power)
		return s.op(VMULPS, gain, row), s.op(VMULPS, variance, s.op(VMULPS, gain, gain))
	})
}
