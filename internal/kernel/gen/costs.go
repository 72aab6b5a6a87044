package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/labelimg/labelimg/internal/kernel/layout"
)

const double = 8 // bytes in a float64

// doubles returns a register with a float64 argument in every lane.
func (s isa) doubles(name string) reg.VecVirtual {
	v := s.vector()
	VBROADCASTSD(argument(name), v)
	return v
}

func (s isa) doubleConstant(value float64) reg.VecVirtual { return s.quads(math.Float64bits(value)) }

// quads returns a register with the same 64 bits in every lane.
func (s isa) quads(value uint64) reg.VecVirtual {
	bits, low, v := GP64(), XMM(), s.vector()
	MOVQ(U64(value), bits)
	VMOVQ(bits, low)
	VBROADCASTSD(low, v)
	return v
}

// eachBlock runs the body once per register's worth of a slice whose length is
// a whole number of them, with the byte offset.
func (s isa) eachBlock(slice string, element int, do func(offset reg.GPVirtual)) {
	end := length(slice)
	IMUL3Q(I32(element), end, end)
	s.upTo(end, do)
}

// upTo runs the body at the offset of each vector that starts before the end.
func (s isa) upTo(end reg.GPVirtual, do func(offset reg.GPVirtual)) {
	offset, top, done := GP64(), newLabel("block"), newLabel("done")
	XORQ(offset, offset)
	Label(top)
	CMPQ(offset, end)
	JGE(LabelRef(done))
	do(offset)
	ADDQ(I32(s.bytes), offset)
	JMP(LabelRef(top))
	Label(done)
}

func indexed(slice, offset reg.GPVirtual) Mem { return Mem{Base: slice, Index: offset, Scale: 1} }

func (s isa) addSquares() {
	s.function("addSquares", "func(sums, values []float64, centre, scale float64)")
	sums, values, centre, scale := base("sums"), base("values"), s.doubles("centre"), s.doubles("scale")
	s.eachBlock("values", double, func(offset reg.GPVirtual) {
		v := s.op(VSUBPD, indexed(values, offset), centre)
		VMULPD(v, v, v)
		VMULPD(scale, v, v)
		s.move(s.op(VADDPD, indexed(sums, offset), v), indexed(sums, offset))
	})
	s.finish()
}

func (s isa) quantize() {
	const tile = layout.Steps * layout.Lanes
	s.function("quantize", "func(records []int16, stride int, costs, least []float64, scale float64)")
	labels := length("costs")
	ADDQ(I32(tile-layout.Lanes), labels)
	SHRQ(U8(math.Log2(tile)), labels)
	eachLabel := func(do func(costs reg.GPVirtual)) {
		costs := base("costs")
		repeat(copyOf(labels), func() {
			do(costs)
			ADDQ(I32(double*tile), costs)
		})
	}
	least := make([]reg.VecVirtual, double*layout.Lanes/s.bytes)
	for i := range least {
		least[i] = s.doubleConstant(math.Inf(1))
	}
	eachLabel(func(costs reg.GPVirtual) {
		for i, v := range least {
			VMINPD(Mem{Base: costs, Disp: i * s.bytes}, v, v)
		}
	})
	out := base("least")
	for i, v := range least {
		s.move(v, Mem{Base: out, Disp: i * s.bytes})
	}
	records, stride := base("records"), parameter("stride")
	scale, most := s.doubles("scale"), s.doubleConstant(layout.MaxCost)
	bias := s.constant(layout.Bias)
	ahead := GP64() // the records of the step after the next
	IMUL3Q(I32(2*word), labels, ahead)
	IMULQ(stride, ahead)
	eachLabel(func(costs reg.GPVirtual) {
		PREFETCHT0(indexed(records, ahead))
		PREFETCHT0(indexed(records, ahead).Offset(word*layout.Lanes - 1))
		units := func(i int) reg.VecVirtual {
			v := s.op(VSUBPD, least[i], s.load(Mem{Base: costs, Disp: i * s.bytes}))
			VMULPD(scale, v, v)
			VMINPD(most, v, v) // a NaN, from Inf - Inf, becomes the ceiling too
			return v
		}
		for eighth := range layout.Lanes / 8 {
			low, high := XMM(), XMM()
			if s == avx512 {
				both := YMM()
				VCVTTPD2DQ(units(eighth), both)
				VEXTRACTI128(U8(0), both, low)
				VEXTRACTI128(U8(1), both, high)
			} else {
				VCVTTPD2DQY(units(2*eighth), low)
				VCVTTPD2DQY(units(2*eighth+1), high)
			}
			VPACKSSDW(high, low, low)
			VPADDW(bias.AsX(), low, low)
			VMOVDQU(low, Mem{Base: records, Disp: word * 8 * eighth})
		}
		LEAQ(Mem{Base: records, Index: stride, Scale: word}, records)
	})
	s.finish()
}
