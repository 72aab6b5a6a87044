package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An isa is an instruction set.
type isa struct {
	name  string
	bytes int // in a vector register
}

var (
	avx2   = isa{"AVX2", 32}
	avx512 = isa{"AVX512", 64}
)

func (s isa) function(name, signature string) {
	TEXT(name+s.name, NOSPLIT, signature)
	Pragma("noescape")
}

func (isa) finish() {
	VZEROUPPER()
	RET()
}

func (s isa) vector() reg.VecVirtual {
	if s == avx512 {
		return ZMM()
	}
	return YMM()
}

// op returns a new register that holds the result of a three-operand instruction.
func (s isa) op(instruction func(...Op), b, a Op) reg.VecVirtual {
	result := s.vector()
	instruction(b, a, result)
	return result
}

func (s isa) move(from, to Op) {
	if s == avx512 {
		VMOVDQU64(from, to)
	} else {
		VMOVDQU(from, to)
	}
}

func (s isa) load(from Op) reg.VecVirtual {
	v := s.vector()
	s.move(from, v)
	return v
}

func (s isa) and(b, a Op) reg.VecVirtual {
	result := s.vector()
	if s == avx512 {
		VPANDQ(b, a, result)
	} else {
		VPAND(b, a, result)
	}
	return result
}

// unless returns b where the mask is clear, and zero elsewhere.
func (s isa) unless(mask, b Op) reg.VecVirtual {
	result := s.vector()
	if s == avx512 {
		VPANDNQ(b, mask, result)
	} else {
		VPANDN(b, mask, result)
	}
	return result
}

// compare returns -1 in the 16-bit lanes where the comparison of a with b holds.
func (s isa) compare(instruction func(...Op), b, a Op) reg.VecVirtual {
	if s == avx2 {
		return s.op(instruction, b, a)
	}
	mask, result := K(), s.vector()
	instruction(b, a, mask)
	VPMOVM2W(mask, result)
	return result
}

// words returns a register with the low 16 bits of value in every lane.
func (s isa) words(value reg.GPVirtual) reg.VecVirtual {
	low, v := XMM(), s.vector()
	VMOVQ(value, low)
	VPBROADCASTW(low, v)
	return v
}

func (s isa) constant(value int) reg.VecVirtual {
	r := GP64()
	MOVQ(I32(value), r)
	return s.words(r)
}

// parameter returns an integer or pointer argument.
func parameter(name string) reg.GPVirtual {
	r := GP64()
	Load(Param(name), r)
	return r
}

// argument returns where one lies. Load would fetch a float with an SSE instruction,
// and one of those among AVX instructions can stall for hundreds of cycles.
func argument(name string) Mem { return place(Param(name)) }

func place(c gotypes.Component) Mem {
	basic, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

func base(slice string) reg.GPVirtual {
	r := GP64()
	Load(Param(slice).Base(), r)
	return r
}

func length(slice string) reg.GPVirtual {
	r := GP64()
	Load(Param(slice).Len(), r)
	return r
}

func copyOf(r reg.GPVirtual) reg.GPVirtual {
	c := GP64()
	MOVQ(r, c)
	return c
}

var labels int

func newLabel(name string) string {
	labels++
	return fmt.Sprintf("%s%d", name, labels)
}

// repeat runs the body count times, at least once, and uses count up.
func repeat(count reg.GPVirtual, body func()) {
	top := newLabel("loop")
	Label(top)
	body()
	DECQ(count)
	JNZ(LabelRef(top))
}

func times(n int, body func()) { //nolint:unparam // the counts are equal by chance
	count := GP64()
	MOVQ(I32(n), count)
	repeat(count, body)
}
