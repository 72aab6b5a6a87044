package paint

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/volume"
)

// Marks are the label that strokes gave each voxel, or 0. Blank pages take no memory, and revisions share the pages that they agree in.
type Marks struct {
	header volume.Header
	pages  [][]uint8 // nil where blank
	counts [math.MaxUint8 + 1]int
}

func labelPalette() []color.NRGBA { return picture.FromLabels([]int32{math.MaxUint8}, 1, 1).Palette }

// NewMarks returns blank ones for a volume.
func NewMarks(of volume.Header) Marks {
	return Marks{header: of.Like(picture.FromLabels([]int32{math.MaxUint8}, 1, 1)), pages: make([][]uint8, of.Size.Z)}
}

func (m *Marks) width() int  { return m.header.Size.X }
func (m *Marks) pixels() int { return m.header.Size.X * m.header.Size.Y }

// Write fills in blank marks from pieces of label numbers, before they are painted on.
func (m *Marks) Write(box volume.Box, piece *picture.Picture) error {
	row := make([]float64, piece.Width)
	for y := range piece.Height {
		piece.Samples.Read(row, y*piece.Width, 1)
		at := box.At(y * piece.Width)
		for x, label := range row {
			switch {
			case label == 0:
				continue
			case label > math.MaxUint8:
				return fmt.Errorf("it has the label %g, and paint takes 1 to %d", label, math.MaxUint8)
			case m.pages[at.Z] == nil:
				m.pages[at.Z] = make([]uint8, m.pixels())
			}
			m.pages[at.Z][at.Y*m.width()+at.X+x] = uint8(label)
			m.counts[uint8(label)]++
		}
	}
	return nil
}

// labels returns those that have strokes, rising.
func (m *Marks) labels() []int {
	labels := []int{}
	for label := 1; label < len(m.counts); label++ {
		if m.counts[label] > 0 {
			labels = append(labels, label)
		}
	}
	return labels
}

// paintedPages returns those that have strokes.
func (m *Marks) paintedPages() []int {
	painted := []int{}
	for z, page := range m.pages {
		if page != nil {
			painted = append(painted, z)
		}
	}
	return painted
}

// page returns one that must not be changed.
func (m *Marks) page(z int) []uint8 {
	if m.pages[z] == nil {
		return make([]uint8, m.pixels())
	}
	return m.pages[z]
}

// scribbles returns the marks as a paletted volume.
func (m *Marks) scribbles() *volume.Volume {
	read := func(box volume.Box) (*picture.Picture, error) {
		piece := m.header.Piece(box.Size())
		for z := box.Min.Z; z < box.Max.Z; z++ {
			if m.pages[z] != nil {
				volume.Copy(piece.Samples.Bytes(), box, m.pages[z], m.header.Bounds().Pages(z, z+1))
			}
		}
		return piece, nil
	}
	return &volume.Volume{Header: m.header, Reader: volume.ReaderFunc(read), Memory: int64(len(m.paintedPages()) * m.pixels())}
}

// An edit is what a stroke changed on a page.
type edit struct {
	page int
	runs []run
}

// A run is neighbouring pixels that changed alike.
type run struct {
	first, length int32
	from, to      uint8
}

// editOf returns what a stroke would change.
func (m *Marks) editOf(s stroke) edit {
	e, before := edit{page: s.Page}, m.page(s.Page)
	after := slices.Clone(before)
	s.draw(after, m.width())
	for row := 0; row < len(before); row += m.width() {
		end := row + m.width()
		if bytes.Equal(before[row:end], after[row:end]) {
			continue
		}
		for i := row; i < end; {
			first := i
			for i++; i < end && before[i] == before[first] && after[i] == after[first]; {
				i++
			}
			if before[first] != after[first] {
				e.runs = append(e.runs, run{int32(first), int32(i - first), before[first], after[first]})
			}
		}
	}
	return e
}

func (e edit) inverse() edit {
	runs := slices.Clone(e.runs)
	for i, r := range runs {
		runs[i].from, runs[i].to = r.to, r.from
	}
	return edit{e.page, runs}
}

// with returns the marks after an edit, and leaves these as they are.
func (m *Marks) with(e edit) Marks {
	next, page := *m, slices.Clone(m.page(e.page))
	for _, r := range e.runs {
		fill(page[r.first:][:r.length], r.to)
		next.counts[r.from] -= int(r.length)
		next.counts[r.to] += int(r.length)
	}
	if bytes.Count(page, []byte{0}) == len(page) {
		page = nil
	}
	next.pages = slices.Clone(m.pages)
	next.pages[e.page] = page
	return next
}
