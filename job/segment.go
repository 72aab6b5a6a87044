package job

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/labelimg/labelimg/format/npy"
	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/job/internal/fault"
	"github.com/labelimg/labelimg/job/internal/input"
	"github.com/labelimg/labelimg/job/internal/output"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/vision"
)

// SegmentOptions are those of vision.Segment, and the files that go with them.
type SegmentOptions struct {
	vision.SegmentOptions
	// ScribbleFile names the Scribbles, and ProbabilityFile the Probabilities, with the classes first or last.
	ScribbleFile, ProbabilityFile string
	// Overlay and Cutout name further outputs: the labels drawn over the picture, and one label's pixels on transparency.
	Overlay, Cutout string
	// Object is the cutout's label. Nil means the lowest above 0.
	Object *int32
}

// Segment divides pictures and stacks into classes, and writes their label numbers.
func Segment(ctx context.Context, files Files, options SegmentOptions) (Result, error) {
	c := command{
		name: "segment", suffix: "segmented", extension: pngUnlessStack, reads: pictureExtensions, paged: true,
		outputs: destinations{
			output.Result: {files.Output, oneOf(".png", ".tif", ".tiff", ".npy")}, output.Overlay: {options.Overlay, pictureFile}, output.Cutout: {options.Cutout, labelFile},
		}.solving(files),
		settings: options.Settings, work: options.work(),
	}
	return c.run(ctx, files)
}

func (o SegmentOptions) work() func(*task) error {
	given, object := o.SegmentOptions, o.Object
	var estimated once[vision.SegmentOptions]
	return func(t *task) error {
		stack, err := t.in.Stack(t.input)
		if err != nil {
			return err
		}
		common := given
		if common.Settings = t.settings; stack.Pages() > 1 && given.Classes > 0 {
			common, err = estimated.get(t, func() (vision.SegmentOptions, error) {
				pile, _, err := sample(stack)
				if err != nil {
					return given, err
				}
				common.Observe = nil
				result, err := vision.Segment(t.outer, pile, common)
				return result.Options, err
			})
		}
		if err != nil {
			return err
		}
		hints, err := o.openHints(t, stack)
		if err != nil {
			return err
		}
		return t.eachPage(stack, func(page int, p *picture.Picture, settings solve.Settings) (func(int) error, error) {
			options := common
			options.Settings = settings
			if err := hints(&options, page, p); err != nil {
				return nil, err
			}
			result, err := vision.Segment(t.ctx, p, options)
			return func(pages int) error { return o.writeSegments(t, result, object, pages) }, err
		})
	}
}

// openHints returns a function that adds a page's hints from the files that the flags name.
// Scribbles have one page, or as many as the stack.
func (o SegmentOptions) openHints(t *task, stack pictures.Stack) (add func(*vision.SegmentOptions, int, *picture.Picture) error, err error) {
	name, probabilities := o.ScribbleFile, o.ProbabilityFile
	var scribbles pictures.Stack
	if name != "" {
		if scribbles, err = t.in.Stack(name); err == nil && scribbles.Pages() != 1 && scribbles.Pages() != stack.Pages() {
			err = fault.In(name, fmt.Errorf("it has %d pages, and the picture %d", scribbles.Pages(), stack.Pages()))
		}
	}
	if probabilities != "" && stack.Pages() > 1 {
		err = errors.New("probabilities are for one picture, and this is a stack; split it with labelimg convert --shard 0/1")
	}
	var reading sync.Mutex
	return func(options *vision.SegmentOptions, page int, p *picture.Picture) (err error) {
		reading.Lock()
		defer reading.Unlock()
		if scribbles != nil {
			if options.Scribbles, err = scribbles.Page(page % scribbles.Pages()); err != nil {
				return fault.In(name, err)
			}
		}
		if probabilities != "" {
			options.Probabilities, err = readProbabilities(t, probabilities, p.Width, p.Height)
		}
		return fault.In(probabilities, err)
	}, err
}

// readProbabilities takes an array with the classes first or last, or a picture with a channel for each.
func readProbabilities(t *task, name string, width, height int) (*picture.Picture, error) {
	file, err := t.in.Open(name)
	if err != nil {
		return nil, err
	}
	if !input.IsArray(file) {
		return t.in.Picture(name)
	}
	array, err := npy.Open(file, t.settings.MaxMemory)
	if err != nil {
		return nil, err
	}
	shape, size := array.Shape, []int{height, width}
	for len(shape) > 3 && shape[0] == 1 { // a batch of one
		shape = shape[1:]
	}
	last := len(shape) >= 2 && len(shape) <= 3 && slices.Equal(shape[:2], size)
	if !last && (len(shape) != 3 || !slices.Equal(shape[1:], size)) {
		return nil, fmt.Errorf("the shape %v is not the picture's size %v with the classes first or last", array.Shape, size)
	}
	samples, err := array.Read(0, array.Len())
	if err != nil {
		return nil, err
	}
	classes := array.Len() / width / height
	if !last {
		samples = transposed(&picture.Picture{Width: width * height, Height: classes, Channels: 1, Samples: samples}).Samples
	}
	p := &picture.Picture{Width: width, Height: height, Channels: classes, Samples: samples}
	if _, high := p.Extremes(); high <= 1 {
		p.White = 1
	}
	return p, nil
}

func (o SegmentOptions) writeSegments(t *task, result vision.SegmentResult, object *int32, pages int) error {
	t.record(result.Result, 1)
	t.report.noteNumber("weight", *result.Options.Weight, o.Weight == nil)
	t.report.note("neighbors", result.Options.Neighbors)
	for _, label := range slices.Sorted(maps.Keys(result.Strokes)) {
		c := result.Strokes[label]
		t.report.Legend = append(t.report.Legend, fmt.Sprintf("%d = #%02x%02x%02x", label, int(c[0]+0.5), int(c[1]+0.5), int(c[2]+0.5)))
	}
	if object != nil && !slices.Contains(result.Labels, *object) {
		t.report.warn(fmt.Sprintf("no pixel has the label %d, so the cutout is empty", *object))
	}
	width, height := result.Picture.Width, result.Picture.Height
	return errors.Join(
		t.writeLabels(output.Result, result.Labels, width, height, pages),
		t.writeLabels(output.Labels, result.Labels, width, height, pages),
		t.writePage(output.Overlay, pages, func(pictures.Format) *picture.Picture { return result.Overlay() }),
		t.writePage(output.Cutout, pages, func(pictures.Format) *picture.Picture {
			if object != nil {
				return result.Cutout(*object)
			}
			return result.Cutout(result.Object())
		}),
	)
}
