package nifti

import (
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
)

// orientation returns the sform, or else the qform, or nil.
func (h header) orientation() *[3][4]float64 {
	var m [3][4]float64
	switch given := h.get(formCodes); {
	case given[1] > 0:
		for i, v := range h.get(sform) {
			m[i/4][i%4] = v
		}
	case given[0] > 0:
		q, steps := h.get(qform), h.get(distances)
		turn := quat.Number{Real: math.Sqrt(max(1-q[0]*q[0]-q[1]*q[1]-q[2]*q[2], 0)), Imag: q[0], Jmag: q[1], Kmag: q[2]}
		if steps[0] < 0 {
			steps[3] = -steps[3]
		}
		for axis, step := range []r3.Vec{{X: steps[1]}, {Y: steps[2]}, {Z: steps[3]}} {
			v := r3.Rotation(quat.Scale(1/quat.Abs(turn), turn)).Rotate(step)
			m[0][axis], m[1][axis], m[2][axis], m[axis][3] = v.X, v.Y, v.Z, q[3+axis]
		}
	default:
		return nil
	}
	return &m
}

// orient sets the sform, and the qform too if the axes are at right angles, as it can only turn and mirror them.
func (h header) orient(m [3][4]float64) {
	const scanner, skew = 1, 1e-4
	h.set(sform, append(append(m[0][:4:4], m[1][:]...), m[2][:]...)...)
	var axes [3]r3.Vec
	steps := h.get(distances)
	for i := range axes {
		v := r3.Vec{X: m[0][i], Y: m[1][i], Z: m[2][i]}
		axes[i], steps[1+i] = r3.Unit(v), r3.Norm(v)
	}
	x, y, z := axes[0], axes[1], axes[2]
	if steps[0] = math.Copysign(1, r3.Dot(r3.Cross(x, y), z)); !(math.Abs(r3.Dot(x, y))+math.Abs(r3.Dot(y, z))+math.Abs(r3.Dot(z, x)) < skew) {
		h.set(formCodes, 0, scanner)
		return
	}
	z = r3.Scale(steps[0], z)
	// Each row is the quaternion times four times one of its parts. The longest is the most exact.
	var turn quat.Number
	for _, row := range [...]quat.Number{
		{Real: 1 + x.X + y.Y + z.Z, Imag: y.Z - z.Y, Jmag: z.X - x.Z, Kmag: x.Y - y.X},
		{Real: y.Z - z.Y, Imag: 1 + x.X - y.Y - z.Z, Jmag: x.Y + y.X, Kmag: z.X + x.Z},
		{Real: z.X - x.Z, Imag: x.Y + y.X, Jmag: 1 - x.X + y.Y - z.Z, Kmag: y.Z + z.Y},
		{Real: x.Y - y.X, Imag: z.X + x.Z, Jmag: y.Z + z.Y, Kmag: 1 - x.X - y.Y + z.Z},
	} {
		if quat.Abs(row) > quat.Abs(turn) {
			turn = row
		}
	}
	turn = quat.Scale(math.Copysign(1/quat.Abs(turn), turn.Real), turn)
	h.set(distances, steps...)
	h.set(qform, turn.Imag, turn.Jmag, turn.Kmag, m[0][3], m[1][3], m[2][3])
	h.set(formCodes, scanner, scanner)
}
