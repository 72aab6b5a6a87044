package strokes

import (
	"context"
	"math"
	"slices"

	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/vision/internal/colors"
	"github.com/labelimg/labelimg/vision/internal/display"
	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/volume"
)

// faint is a difference between colours, of 255, that compression could make.
const faint = 30

// A canvas is what strokes were painted on.
type canvas int

const (
	transparency canvas = iota
	thePicture
	plainColor
)

// paint is strokes in colours.
type paint struct {
	scribbles          *volume.Volume
	source             *observed.Volume
	scale, sourceScale display.Scale

	on        canvas
	plain     colors.Color
	inks      []colors.Color
	tolerance float64 // how close to an ink a pixel must be
}

// shown returns a pixel's red, green and blue as displayed, from 0 to 255.
func shown(p *picture.Picture, pixel int) colors.Color {
	c := p.Color(pixel%p.Width, pixel/p.Width)
	return colors.Color{float64(c.R) / 257, float64(c.G) / 257, float64(c.B) / 257}
}

func opacity(p *picture.Picture, pixel int) uint16 { return p.Color(pixel%p.Width, pixel/p.Width).A }

// findPaint tells what the strokes lie on. It returns nil if the scribbles hold label numbers instead.
func findPaint(ctx context.Context, v *observed.Volume, scribbles *volume.Volume) (*paint, error) {
	low, high, err := v.Extremes(ctx)
	if err != nil {
		return nil, err
	}
	p := &paint{scribbles: scribbles, source: v, sourceScale: display.Scale{Low: low, High: high}}
	if p.scale, err = display.ScaleOf(ctx, scribbles); err != nil {
		return nil, err
	}
	marked, under, numbered, err := p.sample(ctx)
	if err != nil {
		return nil, err
	}
	var transparent, unchanged, zero int
	var all colors.Histogram
	over, under := p.scale.Apply(marked), p.sourceScale.Apply(under)
	for i := range over.Pixels() {
		if opacity(over, i) < 0x8000 {
			transparent++
		} else if colors.SquaredDistance(shown(over, i), shown(under, i)) < faint*faint/4 {
			unchanged++
		}
		if all.Add(shown(over, i)); marked.Samples.At(i*marked.Channels) == 0 {
			zero++
		}
	}
	switch plain := all.Fullest(1)[0]; {
	case numbered && !scribbles.Alpha && 2*zero > over.Pixels():
		return nil, nil
	case transparent > 0:
		p.on = transparency
	case 2*unchanged > over.Pixels() && float64(unchanged) >= plain.Count:
		p.on = thePicture
	case numbered && (zero > 0 || slices.Min(plain.Centre) < 255):
		return nil, nil
	default:
		p.on, p.plain = plainColor, plain.Centre
	}
	return p, nil
}

// sample returns the same evenly spread pixels of the scribbles and of the source,
// and whether all scribbles are grey or paletted, and so could be numbers.
func (p *paint) sample(ctx context.Context) (marked, under *picture.Picture, numbered bool, err error) {
	const most = 20000
	whole := p.source.Bounds()
	stride := (1 + whole.Voxels()/most) | 1
	size := volume.Point{X: (whole.Voxels() + stride - 1) / stride, Y: 1, Z: 1}
	marked, under, numbered = p.scribbles.Piece(size), p.source.Piece(size), true
	pick := func(dst, src *picture.Picture, first int) {
		bytes := src.Channels * src.Samples.Kind().Size()
		for i := (first + stride - 1) / stride; i*stride < first+src.Pixels(); i++ {
			copy(dst.Samples.Bytes()[i*bytes:][:bytes], src.Samples.Bytes()[(i*stride-first)*bytes:])
		}
	}
	err = p.source.Scan(ctx, 0, func(band volume.Box, source observed.Piece) error {
		scribbles, err := p.scribbles.Read(band)
		if err != nil {
			return err
		}
		numbered = numbered && scribbles.Gray()
		pick(marked, scribbles, whole.Index(band.Min))
		pick(under, source.Picture, whole.Index(band.Min))
		return nil
	})
	return marked, under, numbered, err
}

// read returns the scribbles in a box, and how strongly each pixel is painted.
func (p *paint) read(box volume.Box) (over *picture.Picture, strengths []float32, err error) {
	if over, err = p.scribbles.Read(box); err != nil {
		return nil, nil, err
	}
	over = p.scale.Apply(over)
	strength := func(i int) float64 { return float64(opacity(over, i)) / 512 }
	switch p.on {
	case thePicture:
		source, err := p.source.Read(box)
		if err != nil {
			return nil, nil, err
		}
		under := p.sourceScale.Apply(source.Picture)
		strength = func(i int) float64 { return math.Sqrt(colors.SquaredDistance(shown(over, i), shown(under, i))) }
	case plainColor:
		strength = func(i int) float64 { return math.Sqrt(colors.SquaredDistance(shown(over, i), p.plain)) }
	}
	strengths = make([]float32, over.Pixels())
	for i := range strengths {
		if s := strength(i); s > faint {
			strengths[i] = float32(s)
		}
	}
	return over, strengths, nil
}

// marks numbers each painted pixel's ink from 1.
func (p *paint) marks(box volume.Box) ([]int32, error) {
	over, strengths, err := p.read(box)
	marks := make([]int32, len(strengths))
	for i, strength := range strengths {
		if strength == 0 {
			continue
		}
		if k, distance := colors.Nearest(p.inks, shown(over, i)); distance <= p.tolerance*p.tolerance {
			marks[i] = int32(k + 1)
		}
	}
	return marks, err
}

// ridgeMargin is the rows around a band that its pixels' windows of 5 x 5 reach into, as they wrap at a row's end.
const ridgeMargin = 3

// findInks finds the colours that were painted with. A soft edge or compression
// adds many more, so it looks along the strokes' ridges.
func (p *paint) findInks(ctx context.Context) error {
	const exact, loose, fewCells = 12, 50, 8 // the first two are distances between colours, of 255
	all, ridges := colors.Histogram{Size: exact}, colors.Histogram{Size: loose / 2}
	var strongest float32
	err := observed.Bands(ctx, p.scribbles.Size, func(band volume.Box) error {
		over, strengths, err := p.read(band)
		for i, strength := range strengths {
			if strongest = max(strongest, strength); strength > 0 {
				all.Add(shown(over, i))
			}
		}
		return err
	})
	if err != nil || len(all.Cells) <= fewCells {
		p.inks, p.tolerance = colors.ByBrightness(colors.Centres(all.Cells)), exact
		return err
	}
	total := 0.0
	err = observed.Bands(ctx, p.scribbles.Size, func(band volume.Box) error {
		box := band.Grow(volume.Point{Y: ridgeMargin}).Intersect(p.scribbles.Bounds())
		over, strengths, err := p.read(box)
		for i := box.Index(band.Min); err == nil && i < box.Index(band.Min)+band.Voxels(); i++ {
			const echo = 0.3 // of compression
			if strengths[i] >= echo*strongest && onRidge(strengths, over.Width, i) {
				ridges.Add(shown(over, i))
				total++
			}
		}
		return err
	})
	var found []colors.Cluster
	for _, cell := range ridges.Fullest(1000) {
		if k, distance := colors.Nearest(colors.Centres(found), cell.Centre); distance < 4*loose*loose {
			found[k].Count += cell.Count
		} else {
			found = append(found, cell)
		}
	}
	found = slices.DeleteFunc(found, func(c colors.Cluster) bool { return c.Count < total/40 })
	p.inks, p.tolerance = colors.ByBrightness(colors.Centres(found)), loose
	return err
}

// onRidge reports whether nothing near a pixel is clearly stronger.
func onRidge(strengths []float32, width, i int) bool {
	for near := range 25 {
		if j := i + (near/5-2)*width + near%5 - 2; j >= 0 && j < len(strengths) && strengths[j] > 1.15*strengths[i] {
			return false
		}
	}
	return true
}
