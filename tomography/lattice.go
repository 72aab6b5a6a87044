package tomography

import "github.com/labelimg/labelimg/internal/parallel"

// lattice is the matrix of exact rays, stored by rays and by pixels.
type lattice struct {
	byRay, byPixel lists
	threads        int
}

// lists are lists of indices, laid end to end.
type lists struct{ ends, indices []int32 }

func newLattice(p *sumProblem, threads int) *lattice {
	l := &lattice{threads: threads, byRay: lists{ends: []int32{0}}, byPixel: lists{ends: []int32{0}}}
	for _, ray := range p.sums.Rays {
		for _, pixel := range ray.Pixels {
			l.byRay.indices = append(l.byRay.indices, int32(pixel))
		}
		l.byRay.ends = append(l.byRay.ends, int32(len(l.byRay.indices)))
	}
	for _, rays := range p.through {
		l.byPixel.indices = append(l.byPixel.indices, rays...)
		l.byPixel.ends = append(l.byPixel.ends, int32(len(l.byPixel.indices)))
	}
	return l
}

// add adds to each sum the values that its list picks.
func (l lists) add(sums, values []float32, threads int) {
	const perTask = 1 << 15
	parallel.Ranges(threads, len(sums), 1+perTask*len(sums)/(len(l.indices)+1), func(_, from, to int) {
		for i := from; i < to; i++ {
			list, even, odd := l.indices[l.ends[i]:l.ends[i+1]], sums[i], float32(0)
			for ; len(list) > 1; list = list[2:] {
				even, odd = even+values[list[0]], odd+values[list[1]]
			}
			if len(list) > 0 {
				even += values[list[0]]
			}
			sums[i] = even + odd
		}
	})
}

func (l *lattice) Forward(sums, picture []float32) {
	clear(sums)
	l.byRay.add(sums, picture, l.threads)
}

func (l *lattice) Adjoint(picture, values []float32) { l.byPixel.add(picture, values, l.threads) }
