package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A row of a patch fills an AVX2 register.
const (
	patchSide  = 8
	rowBytes   = patchSide * single
	patchBytes = patchSide * rowBytes
)

func rowOf(patch Mem, y int) Mem { return patch.Offset(y * rowBytes) }

func (s isa) broadcast(from Mem) reg.VecVirtual {
	v := s.vector()
	VBROADCASTSS(from, v)
	return v
}

// strideBytes returns the distance between the rows of a plane.
func strideBytes() reg.GPVirtual {
	stride := parameter("stride")
	SHLQ(U8(2), stride)
	return stride
}

// multiply hands out the rows of a matrix product. Those of the right factor stay in registers.
func (s isa) multiply(left Mem, right func(y int) Mem, result func(y int, row reg.VecVirtual)) {
	var rows [patchSide]reg.VecVirtual
	for y := range rows {
		rows[y] = s.load(right(y))
	}
	for y := range patchSide {
		term := func(k int) reg.VecVirtual { return s.op(VMULPS, rows[k], s.broadcast(rowOf(left, y).Offset(k*single))) }
		sum := term(0)
		for k := 1; k < patchSide; k++ {
			VADDPS(term(k), sum, sum)
		}
		result(y, sum)
	}
}

// A rowsFunc addresses the rows of a patch. It is called for each in turn.
type rowsFunc = func(y int) Mem

// eachCorner visits the patches of a group and those of the plane, with a way to transform either.
func (s isa) eachCorner(do func(patch, pixels rowsFunc, transform func(rowsFunc, func(int, reg.VecVirtual)))) {
	group, plane, corners, stride := base("group"), base("plane"), base("corners"), strideBytes()
	left, right, half := Mem{Base: parameter("left")}, Mem{Base: parameter("right")}, AllocLocal(patchBytes)
	count, done := length("corners"), newLabel("done")
	TESTQ(count, count)
	JZ(LabelRef(done))
	repeat(count, func() {
		row := GP64()
		MOVLQSX(Mem{Base: corners}, row)
		LEAQ(Mem{Base: plane, Index: row, Scale: single}, row)
		pixels := func(y int) Mem {
			if y > 0 {
				ADDQ(stride, row)
			}
			return Mem{Base: row}
		}
		do(func(y int) Mem { return rowOf(Mem{Base: group}, y) }, pixels, func(from rowsFunc, result func(int, reg.VecVirtual)) {
			s.multiply(left, from, func(y int, v reg.VecVirtual) { s.move(v, rowOf(half, y)) })
			s.multiply(half, func(y int) Mem { return rowOf(right, y) }, result)
		})
		ADDQ(I32(patchBytes), group)
		ADDQ(I32(4), corners)
	})
	Label(done)
}

func (s isa) gather() {
	s.function("gather", "func(group [][8][8]float32, plane []float32, corners []int32, stride int, left, right *[8][8]float32)")
	s.eachCorner(func(patch, pixels rowsFunc, transform func(rowsFunc, func(int, reg.VecVirtual))) {
		transform(pixels, func(y int, v reg.VecVirtual) { s.move(v, patch(y)) })
	})
	s.finish()
}

func (s isa) scatter() {
	s.function("scatter", "func(group [][8][8]float32, plane []float32, corners []int32, stride int, left, right *[8][8]float32, weight float32)")
	weight := s.singles("weight")
	s.eachCorner(func(patch, pixels rowsFunc, transform func(rowsFunc, func(int, reg.VecVirtual))) {
		transform(patch, func(y int, v reg.VecVirtual) { s.addTo(pixels(y), s.op(VMULPS, weight, v)) })
	})
	s.finish()
}

func (s isa) addTo(sums Mem, v reg.VecVirtual) { s.move(s.op(VADDPS, sums, v), sums) }

func (s isa) addOuter() {
	s.function("addOuter", "func(sum *[8][8]float32, column, row *[8]float32)")
	sum, column, row := Mem{Base: parameter("sum")}, Mem{Base: parameter("column")}, s.load(Mem{Base: parameter("row")})
	for y := range patchSide {
		s.addTo(rowOf(sum, y), s.op(VMULPS, row, s.broadcast(column.Offset(y*single))))
	}
	s.finish()
}
