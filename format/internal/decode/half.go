package decode

import (
	"encoding/binary"
	"math"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/picture"
)

// WidenHalves returns little-endian 16-bit floating-point numbers as 32-bit ones.
func WidenHalves(halves []byte) picture.Samples {
	wide := picture.Slice[float32](memory.Large[float32](len(halves) / 2))
	for i := range wide {
		half := binary.LittleEndian.Uint16(halves[2*i:])
		exponent, fraction := int(half>>10&31), float64(half&1023)
		var v float64
		switch {
		case exponent == 0:
			v = math.Ldexp(fraction, -24)
		case exponent < 31:
			v = math.Ldexp(fraction+1024, exponent-25)
		case fraction == 0:
			v = math.Inf(1)
		default:
			v = math.NaN()
		}
		if half>>15 == 1 {
			v = -v
		}
		wide[i] = float32(v)
	}
	return wide
}
