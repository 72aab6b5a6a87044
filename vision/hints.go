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
	painted := paintedPixels(scribbles, source)
	marks = make([]int32, scribbles.Pixels())
	if painted == nil {
		for i := range marks {
			marks[i] = int32(min(max(math.Ceil(scribbles.Samples.At(i*scribbles.Channels)), -1), 1<<20))
		}
		return marks, nil
	}
	// A brush's soft edge has many colours and each is rare. Its core has one.
	const same, apart = 24, 60 // distances between colours, of 255
	paints := histogram{size: same / 2}
	core := func(i int) bool {
		w := scribbles.Width
		around := [...]int{i - 1, i + 1, i - w, i + w}
		return !slices.ContainsFunc(around[:], func(j int) bool {
			return j >= 0 && j < len(painted) && painted[j] && squaredDistance(shown(scribbles, i), shown(scribbles, j)) > same*same
		})
	}
	for i, isPainted := range painted {
		if isPainted && core(i) {
			paints.add(shown(scribbles, i))
		}
	}
	var inks []Level
	for _, cell := range paints.fullest(1000) {
		if _, distance := nearest(inks, cell.centre); distance > apart*apart && (len(paints.cells) <= 8 || cell.count >= 12) {
			inks = append(inks, cell.centre)
		}
	}
	inks, colors = byBrightness(inks), map[int32]Level{}
	for i, isPainted := range painted {
		if !isPainted {
			continue
		}
		if k, distance := nearest(inks, shown(scribbles, i)); distance <= same*same {
			marks[i], colors[int32(k+1)] = int32(k+1), inks[k]
		}
	}
	return marks, colors
}

// shown returns a pixel's red, green and blue as displayed, from 0 to 255.
func shown(p *picture.Picture, pixel int) Level {
	c := p.Color(pixel%p.Width, pixel/p.Width)
	return Level{float64(c.R) / 257, float64(c.G) / 257, float64(c.B) / 257}
}

// paintedPixels finds strokes on transparency, over the picture itself, or on a
// plain colour. It returns nil if the scribbles hold label numbers instead.
func paintedPixels(scribbles, source *picture.Picture) []bool {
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
	var isPainted func(i int) bool
	switch {
	case numbered && !scribbles.Alpha && 2*zero > count:
		return nil
	case transparent > 0:
		isPainted = func(i int) bool { return scribbles.Color(i%scribbles.Width, i/scribbles.Width).A >= 0x4000 }
	case 2*unchanged > count && float64(unchanged) >= plain.count:
		isPainted = func(i int) bool { return squaredDistance(shown(scribbles, i), shown(source, i)) > faint*faint }
	case numbered && (zero > 0 || slices.Min(plain.centre) < 255):
		return nil
	default:
		isPainted = func(i int) bool { return squaredDistance(shown(scribbles, i), plain.centre) > faint*faint }
	}
	painted := make([]bool, scribbles.Pixels())
	for i := range painted {
		painted[i] = isPainted(i)
	}
	return painted
}
