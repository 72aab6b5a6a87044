package mrf

import (
	"fmt"
	"math"
)

// Shape is the way a penalty grows with the difference of two labels.
type Shape string

// The shapes of a penalty.
const (
	Potts     Shape = "potts"     // 1 if the labels differ
	Linear    Shape = "linear"    // |a - b|
	Quadratic Shape = "quadratic" // (a - b)^2
)

// A Penalty is a cost on the difference of two label numbers. The zero value is Potts.
type Penalty struct {
	Shape Shape
	// Truncate is the penalty's ceiling. Zero and +Inf both mean none.
	Truncate float64
}

// Validate reports an unknown shape or a senseless ceiling.
func (p Penalty) Validate() error {
	switch p.Shape {
	case "", Potts, Linear, Quadratic:
	default:
		return fmt.Errorf("%w: the prior %q is not potts, linear or quadratic", ErrInvalid, p.Shape)
	}
	if !(p.Truncate >= 0) {
		return fmt.Errorf("%w: the penalty's ceiling must be positive, not %g", ErrInvalid, p.Truncate)
	}
	return nil
}

// Cost returns the penalty on a difference of labels.
func (p Penalty) Cost(difference int) float64 {
	cost := math.Abs(float64(difference))
	switch p.Shape {
	case Linear:
	case Quadratic:
		cost *= cost
	default:
		cost = min(cost, 1)
	}
	if p.Truncate > 0 {
		return min(cost, p.Truncate)
	}
	return cost
}

// Flat reports whether all differences between the given number of labels cost the same.
func (p Penalty) Flat(labels int) bool { return labels < 2 || p.Cost(1) == p.Cost(labels-1) }

// Table returns the penalty on every pair of labels, row by row.
func (p Penalty) Table(labels int) []float64 {
	table := make([]float64, labels*labels)
	for i := range table {
		table[i] = p.Cost(i/labels - i%labels)
	}
	return table
}

// transform sets dst[a] to the least src[b] + weight * Cost(a - b), in time
// linear in the labels. The weight must not be negative.
func (p Penalty) transform(dst, src []float64, weight float64) {
	ceiling := Least(src) + float64(weight*p.Cost(len(src)-1))
	copy(dst, src)
	switch {
	case p.Flat(len(src)):
	case p.Shape == Linear:
		for a := 1; a < len(dst); a++ {
			dst[a] = min(dst[a], dst[a-1]+weight)
		}
		for a := len(dst) - 2; a >= 0; a-- {
			dst[a] = min(dst[a], dst[a+1]+weight)
		}
	case weight > 0:
		lowerEnvelope(dst, src, weight)
	}
	for a, v := range dst {
		if v > ceiling {
			dst[a] = ceiling
		}
	}
}

// lowerEnvelope is Felzenszwalb and Huttenlocher's transform for parabolas.
func lowerEnvelope(dst, src []float64, weight float64) {
	type parabola struct {
		vertex int
		from   float64 // it is the lowest from here to the next one's from
	}
	var room [256]parabola
	hull := room[:0]
	for b, height := range src {
		if math.IsInf(height, 1) {
			continue
		}
		from := math.Inf(-1)
		for len(hull) > 0 {
			last := hull[len(hull)-1]
			from = ((height-src[last.vertex])/weight/float64(b-last.vertex) + float64(b+last.vertex)) / 2
			if from > last.from {
				break
			}
			hull, from = hull[:len(hull)-1], math.Inf(-1)
		}
		hull = append(hull, parabola{b, from})
	}
	for a := 0; a < len(dst) && len(hull) > 0; a++ {
		for len(hull) > 1 && hull[1].from < float64(a) {
			hull = hull[1:]
		}
		d := float64(a - hull[0].vertex)
		dst[a] = src[hull[0].vertex] + float64(weight*d*d)
	}
}
