// Package fmath has functions of floats for inner loops. Its exponential and logarithm are
// accurate to about 1e-12 and, unlike package math's, the same on every processor.
package fmath

import "math"

// horner evaluates a polynomial. The conversion forbids a fused multiply-add.
func horner(x float64, coefficients ...float64) (sum float64) {
	for _, c := range coefficients {
		sum = float64(sum*x) + c
	}
	return sum
}

const tableBits = 6

var powers = func() (table [1 << tableBits]float64) {
	for i := range table {
		table[i] = 1
		for n := 20.0; n > 0; n-- {
			table[i] = 1 + float64(table[i]*float64(i)*math.Ln2/(1<<tableBits)/n)
		}
	}
	return table
}()

// Exp returns e^x for x up to 700, and 0 below -700.
func Exp(x float64) float64 {
	if !(x > -700) {
		return 0
	}
	const shifter = 3 << 51 // adding it rounds to a whole number, which is then in the low bits
	shifted := float64(x*((1<<tableBits)/math.Ln2)) + shifter
	n := int64(int32(math.Float64bits(shifted)))
	r := x - float64((shifted-shifter)*(math.Ln2/(1<<tableBits)))
	square := float64(r * r)
	series := 1 + r + float64(square*(0.5+float64(r*(1.0/6))+float64(square*(1.0/24))))
	return float64(series * math.Float64frombits(math.Float64bits(powers[n&(1<<tableBits-1)])+uint64(n>>tableBits)<<52))
}

// Log returns the natural logarithm of a number that is not negative.
func Log(x float64) float64 {
	if !(x >= 0x1p-1022 && x <= math.MaxFloat64) {
		return math.Log(x)
	}
	const root = 0x3fe6a09e667f3bcd // the bits of 1/sqrt(2)
	exponent := int64(math.Float64bits(x)-root) >> 52
	mantissa := math.Float64frombits(math.Float64bits(x) - uint64(exponent)<<52)
	s := (mantissa - 1) / (mantissa + 1)
	return float64(float64(exponent)*math.Ln2) + float64(s*horner(s*s, 2.0/15, 2.0/13, 2.0/11, 2.0/9, 2.0/7, 2.0/5, 2.0/3, 2))
}

// Softmin turns costs into probabilities proportional to exp(-cost / temperature), in place.
func Softmin(costs []float64, temperature float64) {
	least, sum := math.Inf(1), 0.0
	for _, c := range costs {
		if c < least {
			least = c
		}
	}
	for i, c := range costs {
		costs[i] = Exp((least - c) / temperature)
		sum += costs[i]
	}
	for i := range costs {
		costs[i] /= sum
	}
}

// Abs32 is math.Abs without the conversions, for inner loops.
func Abs32(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ (1 << 31)) }
