package sums

import (
	"math/bits"

	"github.com/labelimg/labelimg/internal/parallel"
)

// lists are lists of indices, in groups that are summed side by side, so that no addition waits for the last.
type lists struct {
	ends []int // of each group's rows
	rows []row
	// values has a power of two as its length, which spares checking the indices. Its last is the zero that short lists are filled with.
	values []float32
}

const group = 4

// A row has two indices of each list in a group.
type row [2][group]uint32

func newLists[Index int | int32](count, values int, list func(int) []Index) lists {
	l := lists{ends: []int{0}, values: make([]float32, 1<<bits.Len(uint(values)))}
	zero := uint32(len(l.values) - 1)
	for first := 0; first < count; first += group {
		start := len(l.rows)
		for lane := range min(group, count-first) {
			for i, index := range list(first + lane) {
				if start+i/2 == len(l.rows) {
					l.rows = append(l.rows, row{{zero, zero, zero, zero}, {zero, zero, zero, zero}})
				}
				l.rows[start+i/2][i%2][lane] = uint32(index)
			}
		}
		l.ends = append(l.ends, len(l.rows))
	}
	return l
}

// add adds to each sum the values that its list picks.
func (l lists) add(sums, values []float32, threads int) {
	const rowsPerTask = 1 << 12
	copy(l.values, values)
	parallel.Ranges(threads, len(l.ends)-1, 1+rowsPerTask*len(l.ends)/(len(l.rows)+1), func(_, from, to int) {
		for g := from; g < to; g++ {
			var own [group]float32
			if g*group+group <= len(sums) {
				addRows((*[group]float32)(sums[g*group:]), l.rows[l.ends[g]:l.ends[g+1]], l.values)
				continue
			}
			copy(own[:], sums[g*group:])
			addRows(&own, l.rows[l.ends[g]:l.ends[g+1]], l.values)
			copy(sums[g*group:], own[:])
		}
	})
}

func addRows(sums *[group]float32, rows []row, values []float32) {
	a, b, c, d := sums[0], sums[1], sums[2], sums[3]
	var e, f, g, h float32
	mask := uint(len(values) - 1)
	_ = values[mask]
	for i := range rows {
		even, odd := &rows[i][0], &rows[i][1]
		a, b, c, d = a+values[uint(even[0])&mask], b+values[uint(even[1])&mask], c+values[uint(even[2])&mask], d+values[uint(even[3])&mask]
		e, f, g, h = e+values[uint(odd[0])&mask], f+values[uint(odd[1])&mask], g+values[uint(odd[2])&mask], h+values[uint(odd[3])&mask]
	}
	*sums = [group]float32{a + e, b + f, c + g, d + h}
}
