// Package projector integrates a picture along straight rays, and has the exact adjoint.
//
// It is Joseph's method: a ray is sampled where it crosses each row, between the
// two nearest pixels. A ray that is nearer to horizontal crosses columns instead.
// The projector knows nothing of beams and detectors.
package projector

import (
	"math"

	"github.com/labelimg/labelimg/internal/kernel"
	"github.com/labelimg/labelimg/internal/parallel"
)

// A Ray is a line in pixel coordinates: the centre of the top left pixel is (0, 0).
type Ray struct{ Column, Row, DColumn, DRow float64 }

// A Projector is the matrix of some rays on a picture.
type Projector struct {
	threads int
	bundles [2]bundle // the rays that cross rows, and those that cross columns
}

// A bundle is the rays that cross the same lines of pixels.
type bundle struct {
	lines, length        int // how many, and their pixels
	lineStride, stride   int // in the picture
	rays                 []int
	start, drift, weight []float32 // a ray's place in line 0, its change per line, and its length per line
	values               []float32 // per ray
	cells                []kernel.Cell
}

// A line has a cell before its first pixel, and an empty one after its last for the rays that miss it.
const extraCells = 2

// New returns the projector of some rays.
func New(width, height int, rays []Ray, threads int) *Projector {
	p := &Projector{threads: threads}
	p.bundles[0] = bundle{lines: height, length: width, lineStride: width, stride: 1}
	p.bundles[1] = bundle{lines: width, length: height, lineStride: 1, stride: width}
	for i, r := range rays {
		b := &p.bundles[0]
		if math.Abs(r.DColumn) > math.Abs(r.DRow) {
			b, r = &p.bundles[1], Ray{r.Row, r.Column, r.DRow, r.DColumn}
		}
		drift := r.DColumn / r.DRow
		start := 1 + r.Column - float64(r.Row*drift)
		if end := start + float64(drift*float64(b.lines-1)); max(start, end) <= 0 || min(start, end) >= float64(b.length+1) {
			continue // it misses the picture
		}
		b.rays, b.start = append(b.rays, i), append(b.start, float32(start))
		b.drift, b.weight = append(b.drift, float32(drift)), append(b.weight, float32(math.Sqrt(1+float64(drift*drift))))
	}
	for i := range p.bundles {
		b := &p.bundles[i]
		b.values, b.cells = make([]float32, len(b.rays)), make([]kernel.Cell, b.lines*(b.length+extraCells))
	}
	return p
}

func (b *bundle) line(i int) []kernel.Cell {
	return b.cells[i*(b.length+extraCells):][:b.length+extraCells]
}

// Work is done in blocks of rays and lines that stay in the cache.
const rayBlock, lineBlock = 1024, 16

// Forward sets each ray's sum over a picture.
func (p *Projector) Forward(sums, picture []float32) {
	clear(sums)
	for i := range p.bundles {
		b := &p.bundles[i]
		if len(b.rays) == 0 {
			continue
		}
		parallel.Ranges(p.threads, b.lines, 4*lineBlock, func(_, from, to int) {
			for line := from; line < to; line++ {
				cells, left := b.line(line), float32(0)
				for j := range b.length {
					v := picture[line*b.lineStride+j*b.stride]
					cells[j], left = kernel.Cell{Value: left, Slope: v - left}, v
				}
				cells[b.length], cells[b.length+1] = kernel.Cell{Value: left, Slope: -left}, kernel.Cell{}
			}
		})
		parallel.Ranges(p.threads, len(b.rays), min(rayBlock, (len(b.rays)/64+1)*16), func(_, from, to int) {
			clear(b.values[from:to])
			for line := range b.lines {
				kernel.Cast(b.values[from:to], b.start[from:], b.drift[from:], b.line(line), float32(line))
			}
			for r := from; r < to; r++ {
				sums[b.rays[r]] = b.values[r] * b.weight[r]
			}
		})
	}
}

// Adjoint adds each ray's value to the pixels that it crosses, with their weights in Forward.
func (p *Projector) Adjoint(picture, values []float32) {
	for i := range p.bundles {
		b := &p.bundles[i]
		for r, ray := range b.rays {
			b.values[r] = values[ray] * b.weight[r]
		}
		parallel.Ranges(p.threads, b.lines*min(len(b.rays), 1), lineBlock, func(_, from, to int) {
			clear(b.cells[from*(b.length+extraCells) : to*(b.length+extraCells)])
			for first := 0; first < len(b.rays); first += rayBlock {
				for line := from; line < to; line++ {
					kernel.Smear(b.values[first:min(first+rayBlock, len(b.rays))], b.start[first:], b.drift[first:], b.line(line), float32(line))
				}
			}
			for line := from; line < to; line++ {
				cells := b.line(line)
				for j := range b.length {
					picture[line*b.lineStride+j*b.stride] += cells[j].Slope + (cells[j+1].Value - cells[j+1].Slope)
				}
			}
		})
	}
}

// entries visits the matrix's entries in some lines and for some rays of a bundle.
func (b *bundle) entries(fromLine, toLine, fromRay, toRay int, visit func(ray, pixel int, weight float64)) {
	for line := fromLine; line < toLine; line++ {
		for r := fromRay; r < toRay; r++ {
			cell, fraction := kernel.Crossing(b.start[r], b.drift[r], float32(line), b.length+extraCells)
			pixel, weight := line*b.lineStride+cell*b.stride, float64(b.weight[r])
			if cell > 0 && cell <= b.length {
				visit(b.rays[r], pixel-b.stride, float64(weight*(1-float64(fraction))))
			}
			if cell < b.length && fraction > 0 {
				visit(b.rays[r], pixel, float64(weight*float64(fraction)))
			}
		}
	}
}

// Entries visits every entry of the matrix that is not zero.
func (p *Projector) Entries(visit func(ray, pixel int, weight float64)) {
	for _, b := range p.bundles {
		b.entries(0, b.lines, 0, len(b.rays), visit)
	}
}

// ExactForward is Forward in float64, for energies.
func (p *Projector) ExactForward(sums, picture []float64) {
	clear(sums)
	for _, b := range p.bundles {
		parallel.Ranges(p.threads, len(b.rays), rayBlock/2, func(_, from, to int) {
			b.entries(0, b.lines, from, to, func(ray, pixel int, weight float64) { sums[ray] += float64(weight * picture[pixel]) })
		})
	}
}

// ExactAdjoint is Adjoint in float64, for bounds.
func (p *Projector) ExactAdjoint(picture, values []float64) {
	for _, b := range p.bundles {
		parallel.Ranges(p.threads, b.lines, lineBlock, func(_, from, to int) {
			b.entries(from, to, 0, len(b.rays), func(ray, pixel int, weight float64) { picture[pixel] += float64(weight * values[ray]) })
		})
	}
}
