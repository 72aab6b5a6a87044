package bundle

import (
	"math"
	"slices"
)

const (
	// idleLimit is for how many exact passes a plane without weight is kept (the paper's K).
	idleLimit = 10
	// mostPlanes bounds a cache. Past it, the lightest plane is folded into the aggregate.
	mostPlanes = 16
)

// A plane is one answer of a piece's oracle: its labels, and their cost.
type plane struct {
	cost   float64
	weight float64 // in the convex combination that makes the piece's point y
	idle   int
}

// A cache holds a piece's planes. Plane 0 is the aggregate: a fractional point
// that stands for the planes which had to go while they still had weight.
type cache struct {
	planes    []plane
	entries   []int32   // for plane p > 0 and each variable, the place of its label among the piece's multipliers
	aggregate []float64 // nil until a plane is folded
	// gram holds the planes' inner products. A variable counts by 1 - 1/|T_i|, the
	// part of a change that does not cancel against the mean.
	gram []float32
}

const gramStride = mostPlanes + 1

func (c *cache) entriesOf(p, variables int) []int32 { return c.entries[(p-1)*variables:][:variables] }

// values sets each plane's cost under the multipliers.
func (c *cache) values(values, multipliers []float64, variables int) {
	values[0] = math.Inf(1)
	if c.planes[0].weight > 0 {
		values[0] = c.planes[0].cost
		for i, y := range c.aggregate {
			values[0] += float64(y * multipliers[i])
		}
	}
	for p := 1; p < len(c.planes); p++ {
		sum := c.planes[p].cost
		for _, entry := range c.entriesOf(p, variables) {
			sum += multipliers[entry]
		}
		values[p] = sum
	}
}

// insert adds a plane unless it is there, and evicts those that have been idle too long.
// The stiffness holds each variable's weight in the inner product.
func (c *cache) insert(entries []int32, cost float64, stiffness []float32, size int) {
	n, known := len(entries), false
	for p := len(c.planes) - 1; p > 0; p-- {
		if c.planes[p].idle++; slices.Equal(c.entriesOf(p, n), entries) {
			known, c.planes[p].idle = true, 0
		} else if c.planes[p].weight > 0 {
			c.planes[p].idle = 0
		} else if c.planes[p].idle > idleLimit {
			c.remove(p, n)
		}
	}
	if known {
		return
	}
	if len(c.planes) > mostPlanes {
		c.fold(n, size)
	}
	c.planes, c.entries = append(c.planes, plane{cost: cost}), append(c.entries, entries...)
	last := len(c.planes) - 1
	if need := (last + 1) * gramStride; len(c.gram) < need {
		c.gram = append(c.gram, make([]float32, need-len(c.gram))...)
	}
	for p := range c.planes {
		var product float32
		if p > 0 {
			for i, entry := range c.entriesOf(p, n) {
				if entry == entries[i] {
					product += stiffness[i]
				}
			}
		} else if c.aggregate != nil {
			for i, entry := range entries {
				product += float32(stiffness[i] * float32(c.aggregate[entry]))
			}
		}
		c.gram[p*gramStride+last], c.gram[last*gramStride+p] = product, product
	}
}

// remove puts the last plane in another's place.
func (c *cache) remove(p, variables int) {
	last := len(c.planes) - 1
	c.planes[p] = c.planes[last]
	copy(c.entriesOf(p, variables), c.entriesOf(last, variables))
	copy(c.gram[p*gramStride:][:gramStride], c.gram[last*gramStride:])
	for q := range last {
		c.gram[q*gramStride+p] = c.gram[q*gramStride+last]
	}
	c.planes, c.entries = c.planes[:last], c.entries[:(last-1)*variables]
}

// fold merges the lightest plane into the aggregate.
func (c *cache) fold(variables, size int) {
	p := 1
	for q := 2; q < len(c.planes); q++ {
		if a, b := c.planes[q], c.planes[p]; a.weight < b.weight || (a.weight == b.weight && a.idle > b.idle) {
			p = q
		}
	}
	if light, sum := c.planes[p], &c.planes[0]; light.weight > 0 {
		if c.aggregate == nil {
			c.aggregate = make([]float64, size)
		}
		sum.weight += light.weight
		part := light.weight / sum.weight
		sum.cost += float64(part * (light.cost - sum.cost))
		for i := range c.aggregate {
			c.aggregate[i] *= 1 - part
		}
		for _, entry := range c.entriesOf(p, variables) {
			c.aggregate[entry] += part
		}
		mix := func(a, b float32) float32 { return a + float32(float32(part)*(b-a)) }
		for q := range c.planes {
			c.gram[q] = mix(c.gram[q], c.gram[p*gramStride+q])
		}
		c.gram[0] = mix(c.gram[0], c.gram[p])
		for q := range c.planes {
			c.gram[q*gramStride] = c.gram[q]
		}
	}
	c.remove(p, variables)
}

// descend moves weight from the worst plane in use to the best, a few times, each
// by the exact line search. It adds the changes to moved, and returns how far
// the objective fell.
func (c *cache) descend(values, moved []float64, proximal float64) (fall float64) {
	for range 2 * len(c.planes) {
		best, worst := 0, -1
		for p, plane := range c.planes {
			if values[p] < values[best] {
				best = p
			}
			if plane.weight > 0 && (worst < 0 || values[p] > values[worst]) {
				worst = p
			}
		}
		slope := values[worst] - values[best]
		if !(slope > 0) {
			break
		}
		to, from := c.gram[best*gramStride:], c.gram[worst*gramStride:]
		curvature := float64(proximal * max(float64(to[best]-to[worst])+float64(from[worst]-from[best]), 0))
		step := min(slope/curvature, c.planes[worst].weight)
		c.planes[best].weight, c.planes[worst].weight = c.planes[best].weight+step, c.planes[worst].weight-step
		moved[best], moved[worst] = moved[best]+step, moved[worst]-step
		for p := range c.planes {
			values[p] += float64(proximal * step * float64(to[p]-from[p]))
		}
		gain := float64(step * (slope - float64(step*curvature/2)))
		if fall += gain; gain < fall/100 && step < c.planes[worst].weight {
			break
		}
	}
	return fall
}
