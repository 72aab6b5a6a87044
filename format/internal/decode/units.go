package decode

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// A Unit is one of length or of time.
type Unit struct {
	// Size is in metres or seconds, and zero for an unknown unit.
	Size         float64
	Symbol, Name string
	others       string
}

var (
	lengths = []Unit{
		{1, "m", "meter", "metre"}, {1e-2, "cm", "centimeter", "centimetre"}, {1e-3, "mm", "millimeter", "millimetre"},
		{1e-6, "µm", "micrometer", "μm um micron micrometre"}, {1e-9, "nm", "nanometer", "nanometre"},
		{1e-10, "Å", "angstrom", "a \u212b"}, {1e-12, "pm", "picometer", "picometre"}, {0.0254, "in", "inch", "inches"},
	}
	times = []Unit{
		{3600, "h", "hour", "hr"}, {60, "min", "minute", ""}, {1, "s", "second", "sec"},
		{1e-3, "ms", "millisecond", "msec"}, {1e-6, "µs", "microsecond", "μs us usec"},
	}
)

// LengthUnit returns a unit by any of its usual spellings.
func LengthUnit(spelling string) Unit { return find(lengths, spelling) }

// TimeUnit is LengthUnit for times.
func TimeUnit(spelling string) Unit { return find(times, spelling) }

func find(units []Unit, spelling string) Unit {
	for _, u := range units {
		if spelling == u.Symbol || slices.ContainsFunc(strings.Fields(u.Name+" "+u.others), func(word string) bool {
			return strings.EqualFold(spelling, word) || strings.EqualFold(spelling, word+"s")
		}) {
			return u
		}
	}
	return Unit{}
}

// Converted returns a distance in another unit. It is unknown if the units differ and either is.
func Converted(distance float64, from, to string) float64 {
	if from != to {
		distance *= LengthUnit(from).Size / LengthUnit(to).Size
	}
	return FiniteOrZero(distance)
}

// FiniteOrZero returns a stated number as a header has it, where zero means unknown. It lets a negative one through.
func FiniteOrZero(stated float64) float64 {
	if !math.IsNaN(stated) && !math.IsInf(stated, 0) {
		return stated
	}
	return 0
}

// Shortest returns the shortest decimal that is stored as the same float32: 0.3, and not 0.30000001192.
func Shortest(v float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', -1, 32), 64) // what is out of range becomes infinite
	return short
}
