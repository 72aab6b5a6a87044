package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// rows are a patch in registers.
type rows = [patchSide]reg.VecVirtual

// A calculator works on rows, with the kernel's table of factors. Its transforms follow their twins step by step.
type calculator struct {
	isa
	factors Mem
}

func (c calculator) add(a, b reg.VecVirtual) reg.VecVirtual { return c.op(VADDPS, b, a) }
func (c calculator) sub(a, b reg.VecVirtual) reg.VecVirtual { return c.op(VSUBPS, b, a) }

func (c calculator) times(factor int, a reg.VecVirtual) reg.VecVirtual {
	return c.op(VMULPS, rowOf(c.factors, factor), a)
}

func (c calculator) butterfly(a, b reg.VecVirtual) (sum, difference reg.VecVirtual) {
	return c.add(a, b), c.sub(a, b)
}

func (c calculator) turn(a, b reg.VecVirtual) (x, y reg.VecVirtual) {
	return c.add(c.times(2, a), c.times(6, b)), c.sub(c.times(6, a), c.times(2, b))
}

func (c calculator) odd(d [4]reg.VecVirtual) (x [4]reg.VecVirtual) {
	for i, factors := range [4][4]int{{1, 3, 5, 7}, {3, -7, -1, -5}, {5, -1, 7, 3}, {7, -5, 3, -1}} {
		x[i] = c.times(factors[0], d[0])
		for j, factor := range factors[1:] {
			if factor > 0 {
				x[i] = c.add(x[i], c.times(factor, d[j+1]))
			} else {
				x[i] = c.sub(x[i], c.times(-factor, d[j+1]))
			}
		}
	}
	return x
}

func (c calculator) toCosines(x rows) (y rows) {
	var s, d [4]reg.VecVirtual
	for i := range s {
		s[i], d[i] = c.butterfly(x[i], x[7-i])
	}
	s[0], s[3] = c.butterfly(s[0], s[3])
	s[1], s[2] = c.butterfly(s[1], s[2])
	y[0], y[4] = c.butterfly(s[0], s[1])
	y[0], y[4] = c.times(4, y[0]), c.times(4, y[4])
	y[2], y[6] = c.turn(s[3], s[2])
	for i, v := range c.odd(d) {
		y[2*i+1] = v
	}
	return y
}

func (c calculator) fromCosines(y rows) (x rows) {
	var s [4]reg.VecVirtual
	s[0], s[1] = c.butterfly(c.times(4, y[0]), c.times(4, y[4]))
	s[3], s[2] = c.turn(y[2], y[6])
	s[0], s[3] = c.butterfly(s[0], s[3])
	s[1], s[2] = c.butterfly(s[1], s[2])
	for i, d := range c.odd([4]reg.VecVirtual{y[1], y[3], y[5], y[7]}) {
		x[i], x[7-i] = c.butterfly(s[i], d)
	}
	return x
}

// haarFactors are those of the coefficients.
var haarFactors = [patchSide]int{4, 4, 0, 0, 8, 8, 8, 8}

func (c calculator) toHaar(x rows) (y rows) {
	for half := patchSide / 2; half > 0; half /= 2 {
		for i := range half {
			x[i], y[half+i] = c.butterfly(x[2*i], x[2*i+1])
		}
	}
	y[0] = x[0]
	for i, factor := range haarFactors {
		y[i] = c.times(factor, y[i])
	}
	return y
}

func (c calculator) fromHaar(y rows) (x rows) {
	x[0] = c.times(haarFactors[0], y[0])
	for half := 1; half < patchSide; half *= 2 {
		for i := half - 1; i >= 0; i-- {
			x[2*i], x[2*i+1] = c.butterfly(x[i], c.times(haarFactors[half+i], y[half+i]))
		}
	}
	return x
}

func (s isa) transposed(x rows) (y rows) {
	shuffle := func(pattern uint8, b, a reg.VecVirtual) reg.VecVirtual {
		result := s.vector()
		VSHUFPS(U8(pattern), b, a, result)
		return result
	}
	for i := 0; i < patchSide; i += 2 {
		x[i], x[i+1] = s.op(VUNPCKLPS, x[i+1], x[i]), s.op(VUNPCKHPS, x[i+1], x[i])
	}
	for _, i := range []int{0, 1, 4, 5} {
		y[i+i%2], y[i+i%2+1] = shuffle(0x44, x[i+2], x[i]), shuffle(0xee, x[i+2], x[i])
	}
	// One lane is inserted and the other blended, since swapping lanes is slow on some processors.
	for i := range patchSide / 2 {
		upper := s.vector()
		VEXTRACTF128(U8(1), y[i], upper.AsX())
		x[i] = s.vector()
		VINSERTF128(U8(1), y[i+4].AsX(), y[i], x[i])
		VBLENDPS(U8(0xf0), y[i+4], upper, upper)
		x[i+4] = upper
	}
	return x
}
