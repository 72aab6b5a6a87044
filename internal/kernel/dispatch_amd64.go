//go:build !purego

package kernel

import (
	"golang.org/x/sys/cpu"

	"github.com/labelimg/labelimg/internal/kernel/layout"
)

// available lists the sets that this processor runs, fastest first.
// GODEBUG=cpu.avx512f=off or cpu.avx2=off takes one off the list.
func available() []set {
	if !cpu.X86.HasAVX2 {
		return []set{plain}
	}
	narrow := set{
		name:          "avx2",
		sweep:         sweeper(forwardAVX2, backwardAVX2),
		decode:        decoder(decodeAVX2),
		quantize:      quantizeAVX2,
		addSquares:    addSquaresAVX2,
		pottsChain:    pottsChainAVX2,
		minRows:       minRowsAVX2,
		minColumns:    minColumnsAVX2,
		flow:          flowAVX2,
		addDifference: addDifferenceAVX2,
		descend:       descendAVX2,
		cast:          castAVX2,
		smear:         smearAVX2,
	}
	if !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512BW || !cpu.X86.HasAVX512DQ {
		return []set{narrow, plain}
	}
	wide := narrow
	wide.name = "avx512"
	wide.sweep, wide.decode = sweeper(forwardAVX512, backwardAVX512), decoder(decodeAVX512)
	wide.quantize, wide.addSquares = quantizeAVX512, addSquaresAVX512
	wide.flow, wide.addDifference, wide.descend = flowAVX512, addDifferenceAVX512, descendAVX512
	return []set{wide, narrow, plain}
}

// A tileKernel holds one body for each variant. See Tile for the arguments.
type tileKernel func(records, chosen, weights, scratch *int16, labels, reach, variant int)

// call checks the lengths that the assembly relies on, then runs it.
func (k tileKernel) call(t *Tile) {
	const steps = layout.Steps + 2*layout.Margin
	_ = t.Records[steps*t.Labels*layout.Record(t.Axes)-1]
	_ = t.Chosen[steps*layout.ChosenStride-1]
	_ = t.Weights[layout.Steps*layout.Weights(t.Axes, t.Shape)-1]
	_ = t.Scratch[layout.ScratchSize(t.Axes, t.Labels)-1]
	k(&t.Records[t.record(0, 0)], &t.chosen(0, 0)[0], &t.Weights[0], &t.Scratch[0], t.Labels, t.Reach, layout.Variant(t.Axes, t.Shape))
}

func sweeper(forward, backward tileKernel) func(*Tile, bool) {
	return func(t *Tile, back bool) {
		if back {
			backward.call(t)
		} else {
			forward.call(t)
		}
	}
}

// decoder adds up the three vectors of 32-bit sums that the assembly leaves in
// the scratch space, after the records of the labels and the sentinel.
func decoder(decode tileKernel) func(*Tile) Sums {
	return func(t *Tile) Sums {
		decode.call(t)
		total := func(which int) (sum int64) {
			halves := t.scratch(t.Labels+1, which)
			for i := 0; i < len(halves); i += 2 {
				sum += int64(halves[i+1])<<16 | int64(uint16(halves[i]))
			}
			return sum
		}
		const bias = layout.Bias * tilePixels
		return Sums{Cost: total(0) - bias, Dual: total(1) - bias, Gap: total(2) - total(1)}
	}
}
