package observed

import (
	"slices"

	"github.com/labelimg/labelimg/picture"
)

// A Screen says which voxels hold no measurement, beside those that the mask marks and those that are no number.
type Screen struct {
	Filler
	Range
}

// Filler is vision.Filler.
type Filler struct {
	// Values count where they run for fillerRun pixels, or to the end of a row.
	Values      [][]float64
	Transparent bool
}

// Range is vision.Range.
type Range struct{ Low, High float64 }

// fillerRun is the length of a run of equal values that noise hardly ever makes.
const fillerRun = 4

// Padded reports whether there is any filler.
func (f Filler) Padded() bool { return f.Values != nil || f.Transparent }

// mark marks what is missing in a piece that reaches fillerRun-1 pixels beyond those that matter.
func (v *Volume) mark(p *Piece) {
	switch samples := p.Samples.(type) {
	case picture.Slice[float32]:
		markNotNumbers(p, samples)
	case picture.Slice[float64]:
		markNotNumbers(p, samples)
	}
	if p.NotNumbers != nil && v.MaskIsVoid {
		v.markRuns(p, func(pixel int) bool { return p.NotNumbers[pixel] })
	}
	row := make([]float64, p.Width)
	for i := 0; v.screen.Low < v.screen.High && i < p.Height*p.Colors(); i++ {
		first, c := i/p.Colors()*p.Width, i%p.Colors()
		p.Samples.Read(row, first*p.Channels+c, p.Channels)
		for x, value := range row {
			if value < v.screen.Low || value > v.screen.High {
				p.miss(first + x)
			}
		}
	}
	color := make([]float64, p.Colors())
	for _, filler := range v.screen.Values {
		stored := make([]float64, len(color))
		for c := range stored { // a float32 is typed with fewer digits than it has
			if stored[c] = filler[min(c, len(filler)-1)]; v.Kind == picture.Float32 {
				stored[c] = float64(float32(stored[c]))
			}
		}
		v.markRuns(p, func(pixel int) bool {
			p.Read(color, pixel)
			return slices.Equal(color, stored)
		})
	}
	for pixel := 0; v.screen.Transparent && p.Alpha && pixel < p.Pixels(); pixel++ {
		if p.Transparent(pixel) {
			p.void(pixel)
		}
	}
}

func markNotNumbers[T float32 | float64](p *Piece, samples []T) {
	for i, v := range samples {
		if OutOfRange(float64(v)) && i%p.Channels < p.Colors() && !p.IsMissing(i/p.Channels) {
			if p.miss(i / p.Channels); p.NotNumbers == nil {
				p.NotNumbers = make([]bool, p.Pixels())
			}
			p.NotNumbers[i/p.Channels] = true
		}
	}
}

// markRuns makes void the runs of padding.
func (v *Volume) markRuns(p *Piece, padding func(pixel int) bool) {
	for first := 0; first < p.Pixels(); first += p.Width {
		for x := 0; x < p.Width; x++ {
			start := x
			for x < p.Width && padding(first+x) {
				x++
			}
			outermost := p.Box.Min.X+start == 0 || p.Box.Min.X+x == v.Size.X
			for i := start; i < x && (outermost || x-start >= fillerRun); i++ {
				p.void(first + i)
			}
		}
	}
}
