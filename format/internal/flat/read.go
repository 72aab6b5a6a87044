// Package flat reads and writes parts of arrays that lie in a file as they would in memory.
package flat

import (
	"cmp"
	"fmt"
	"io"
	"slices"
)

// An Axis is one dimension of a part: how many elements it has, and how many bytes apart they are stored.
type Axis struct{ Length, Stride int }

const (
	// longestGap is the most unwanted bytes that are quicker to read than to ask for the next ones anew.
	longestGap = 4 << 10
	// window is the most that is read at once with gaps in it.
	window = 1 << 20
)

// A step is an axis, with the distance of its elements in the result too.
type step struct{ count, from, to int }

// Read fills dst with the elements of a part that starts at an offset. The last axis changes
// fastest in dst, whatever their order in the file. What is contiguous in both takes one read.
func Read(dst []byte, file io.ReaderAt, at int64, size int, axes ...Axis) error {
	r, to := reader{file: file, run: size}, size
	var steps []step
	for _, axis := range slices.Backward(axes) {
		if axis.Stride == r.run && to == r.run {
			r.run *= axis.Length
		} else if axis.Length > 1 {
			steps = append(steps, step{axis.Length, axis.Stride, to})
		}
		to *= axis.Length
	}
	slices.SortFunc(steps, func(a, b step) int { return cmp.Compare(b.from, a.from) })
	return r.read(dst, at, steps)
}

type reader struct {
	file   io.ReaderAt
	run    int // the bytes that are contiguous in the file and in the result
	buffer []byte
}

// extent returns the bytes from the first element to the end of the last, and whether all gaps are short.
func (r *reader) extent(steps []step) (bytes int, dense bool) {
	bytes, dense = r.run, true
	for _, s := range slices.Backward(steps) {
		dense = dense && s.from-bytes <= longestGap
		bytes += (s.count - 1) * s.from
	}
	return bytes, dense
}

// read takes steps in the order of the file, slowest first.
func (r *reader) read(dst []byte, at int64, steps []step) error {
	if len(steps) == 0 {
		return fill(dst[:r.run], r.file, at)
	}
	outer, together := steps[0], 1
	if bytes, dense := r.extent(steps); dense && bytes <= window {
		r.buffer = slices.Grow(r.buffer[:0], bytes)[:bytes]
		err := fill(r.buffer, r.file, at)
		r.scatter(dst, r.buffer, steps)
		return err
	} else if dense {
		together = max(window/outer.from, 1)
	}
	part := slices.Clone(steps)
	if together == 1 {
		part = part[1:]
	}
	for i := 0; i < outer.count; i += together {
		if together > 1 {
			part[0].count = min(together, outer.count-i)
		}
		if err := r.read(dst[i*outer.to:], at+int64(i*outer.from), part); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) scatter(dst, src []byte, steps []step) {
	s := steps[0]
	for i := range s.count {
		if len(steps) > 1 {
			r.scatter(dst[i*s.to:], src[i*s.from:], steps[1:])
		} else {
			copy(dst[i*s.to:][:r.run], src[i*s.from:])
		}
	}
}

func fill(dst []byte, file io.ReaderAt, at int64) error {
	if n, err := file.ReadAt(dst, at); n < len(dst) {
		return fmt.Errorf("reading the samples: %w", err)
	}
	return nil
}
