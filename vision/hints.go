package vision

import (
	"fmt"
	"image"
	"maps"
	"math"
	"slices"

	"github.com/labelimg/labelimg/picture"
)

// unmarked is the class of a pixel that the user said nothing about.
const unmarked = -1

// hints are strokes and a box, as classes counted from 0.
type hints struct {
	class  []int16 // per pixel
	labels []int32 // each class's number in the result
	colors map[int32]Level
	// box is set if the object, class 0, has no strokes: all that is known is that it lies in there.
	box *image.Rectangle
}

func readHints(source *picture.Picture, origin image.Point, options SegmentOptions) (*hints, error) {
	h, marks := &hints{class: make([]int16, source.Pixels())}, make([]int32, source.Pixels())
	if options.Scribbles != nil {
		scribbles := picture.FromImage(options.Scribbles)
		if err := sameSize("scribbles", scribbles, source); err != nil {
			return nil, err
		}
		marks, h.colors = readStrokes(scribbles, source)
		used := map[int32]bool{}
		for _, mark := range marks {
			if mark != 0 {
				used[mark] = true
			}
		}
		h.labels = slices.Sorted(maps.Keys(used))
	}
	switch {
	case options.Scribbles != nil && len(h.labels) == 0:
		return nil, fmt.Errorf("%w: the scribbles have no strokes; 0, transparency and the picture itself count as unmarked", ErrInput)
	case len(h.labels) == 1 && options.Box == nil:
		return nil, fmt.Errorf("%w: the scribbles have strokes of one class only; mark the background too, or give a box", ErrInput)
	case len(h.labels) > mostClasses || (len(h.labels) > 0 && (h.labels[0] < 0 || slices.Max(h.labels) > math.MaxUint16)):
		return nil, fmt.Errorf("%w: the scribbles have %d values up to %d; at most %d classes from 1 to 65535 are possible", ErrInput, len(h.labels), slices.Max(h.labels), mostClasses)
	}
	for i, mark := range marks {
		class, _ := slices.BinarySearch(h.labels, mark)
		if h.class[i] = int16(class); mark == 0 {
			h.class[i] = unmarked
		}
	}
	if options.Box == nil {
		return h, nil
	}
	return h, h.addBox(options.Box.Sub(origin), source.Bounds())
}

func (h *hints) addBox(given, frame image.Rectangle) error {
	box := given.Intersect(frame)
	switch {
	case given.Empty():
		return fmt.Errorf("%w: the box is empty", ErrInput)
	case box.Empty():
		return fmt.Errorf("%w: the box %v lies outside the picture of %d x %d", ErrInput, given, frame.Dx(), frame.Dy())
	case box == frame && len(h.labels) < 2:
		return fmt.Errorf("%w: the box covers the whole picture, which leaves no background to learn from; make it smaller or add strokes", ErrInput)
	}
	if len(h.labels) == 0 {
		h.labels, h.box = []int32{1}, &box
	}
	if len(h.labels) == 1 {
		h.labels = append(h.labels, 0)
	}
	for i, class := range h.class {
		if class == unmarked && !image.Pt(i%frame.Dx(), i/frame.Dx()).In(box) {
			h.class[i] = 1
		}
	}
	return nil
}

// readStrokes returns each pixel's label, or 0. If the strokes were painted, it also returns their colours.
func readStrokes(scribbles, source *picture.Picture) (marks []int32, colors map[int32]Level) {
	paint := paintOf(scribbles, source)
	if paint == nil {
		return readNumbers(scribbles), nil
	}
	inks, tolerance := findInks(scribbles, paint)
	marks, colors = make([]int32, scribbles.Pixels()), map[int32]Level{}
	for i, strength := range paint {
		if strength == 0 {
			continue
		}
		if k, distance := nearest(inks, shown(scribbles, i)); distance <= tolerance*tolerance {
			marks[i], colors[int32(k+1)] = int32(k+1), inks[k]
		}
	}
	return marks, colors
}

// readNumbers takes values as labels. Dozens of rare ones beside a few common ones are a brush's soft edge.
func readNumbers(scribbles *picture.Picture) []int32 {
	const many, rare = 24, 30
	marks, counts, marked, common := make([]int32, scribbles.Pixels()), map[int32]int{}, 0, 0
	for i := range marks {
		if marks[i] = int32(min(max(math.Ceil(scribbles.Samples.At(i*scribbles.Channels)), -1), 1<<20)); marks[i] != 0 {
			counts[marks[i]], marked = counts[marks[i]]+1, marked+1
		}
	}
	for _, count := range counts {
		if rare*count > marked {
			common += count
		}
	}
	for i := 0; i < len(marks) && len(counts) > many && scribbles.Palette == nil && 4*common > marked; i++ {
		if rare*counts[marks[i]] <= marked {
			marks[i] = 0
		}
	}
	return marks
}

// findInks returns the colours that were painted with, and how close to one a pixel
// must be. A soft edge or compression adds many more, so it looks along the strokes' ridges.
func findInks(scribbles *picture.Picture, paint []float32) (inks []Level, tolerance float64) {
	const exact, loose, fewCells = 12, 50, 8 // the first two are distances between colours, of 255
	all, ridges, width, total := histogram{size: exact}, histogram{size: loose / 2}, scribbles.Width, 0.0
	strongest := slices.Max(paint)
	for i, strength := range paint {
		if strength == 0 {
			continue
		}
		all.add(shown(scribbles, i))
		stronger := strength < 0.3*strongest // an echo of compression
		for near := range 25 {
			j := i + (near/5-2)*width + near%5 - 2
			stronger = stronger || (j >= 0 && j < len(paint) && paint[j] > 1.15*strength)
		}
		if !stronger {
			ridges.add(shown(scribbles, i))
			total++
		}
	}
	if len(all.cells) <= fewCells {
		return byBrightness(centres(all.cells)), exact
	}
	var found []cluster
	for _, cell := range ridges.fullest(1000) {
		if k, distance := nearest(centres(found), cell.centre); distance < 4*loose*loose {
			found[k].count += cell.count
		} else {
			found = append(found, cell)
		}
	}
	return byBrightness(centres(slices.DeleteFunc(found, func(c cluster) bool { return c.count < total/40 }))), loose
}

// shown returns a pixel's red, green and blue as displayed, from 0 to 255.
func shown(p *picture.Picture, pixel int) Level {
	c := p.Color(pixel%p.Width, pixel/p.Width)
	return Level{float64(c.R) / 257, float64(c.G) / 257, float64(c.B) / 257}
}

// paintOf finds strokes on transparency, over the picture itself, or on a plain
// colour, and returns how strongly each pixel is painted. It returns nil if the scribbles hold label numbers instead.
func paintOf(scribbles, source *picture.Picture) []float32 {
	const faint = 30 // a difference that compression could make
	numbered := scribbles.Palette != nil || scribbles.Gray()
	var transparent, unchanged, zero, count int
	var canvas histogram
	for i := 0; i < scribbles.Pixels(); i += 1 + scribbles.Pixels()/20000 | 1 {
		if count++; scribbles.Color(i%scribbles.Width, i/scribbles.Width).A < 0x8000 {
			transparent++
		} else if squaredDistance(shown(scribbles, i), shown(source, i)) < faint*faint/4 {
			unchanged++
		}
		if canvas.add(shown(scribbles, i)); scribbles.Samples.At(i*scribbles.Channels) == 0 {
			zero++
		}
	}
	plain := canvas.fullest(1)[0]
	var strength func(i int) float64
	switch {
	case numbered && !scribbles.Alpha && 2*zero > count:
		return nil
	case transparent > 0:
		strength = func(i int) float64 { return float64(scribbles.Color(i%scribbles.Width, i/scribbles.Width).A) / 512 }
	case 2*unchanged > count && float64(unchanged) >= plain.count:
		strength = func(i int) float64 { return math.Sqrt(squaredDistance(shown(scribbles, i), shown(source, i))) }
	case numbered && (zero > 0 || slices.Min(plain.centre) < 255):
		return nil
	default:
		strength = func(i int) float64 { return math.Sqrt(squaredDistance(shown(scribbles, i), plain.centre)) }
	}
	paint := make([]float32, scribbles.Pixels())
	for i := range paint {
		if s := strength(i); s > faint {
			paint[i] = float32(s)
		}
	}
	return paint
}
