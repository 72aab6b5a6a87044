package main

import (
	"errors"
	"fmt"
	"image"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/urfave/cli/v2"

	"github.com/labelimg/labelimg/format/npy"
	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/vision"
)

func segmentCommand() *command {
	labelFile := oneOf(".png", ".tif", ".tiff", ".npy")
	return &command{
		name: "segment", arguments: "PICTURE", usage: "divide a picture into classes",
		description: `Give strokes, a box or both; or a number of classes; or a classifier's probabilities.
The result is a paletted picture whose indices are the labels.

Examples:
  labelimg segment photo.jpg --scribbles strokes.png --overlay check.png
  labelimg segment photo.jpg --box 40,30,200,260 --cutout object.png
  labelimg segment rock.tif --classes 4
  labelimg segment cells.tif --probabilities unet.npy -o labels.npy`,
		flags: slices.Concat([]cli.Flag{
			option(modelHeading, "scribbles", "keep the strokes in `FILE`: label numbers with 0 unmarked, or painted colours"),
			option(modelHeading, "box", "the object lies inside `X,Y,W,H`; it gets label 1, the rest 0"),
			option(modelHeading, "classes", "find `K` classes, numbered from 0 by brightness"),
			option(modelHeading, "probabilities", "clean up the classifier's output in `FILE`: .npy, classes first or last"),
			option(outputHeading, "overlay", "draw the labels over the picture in `FILE`"),
			option(outputHeading, "cutout", "write the object on transparency to `FILE`"),
			option(outputHeading, "object", "the cutout's label `N` (default: the lowest above 0)"),
		}, smoothingFlags()[2:]),
		solves: true, suffix: "segmented", extension: pngUnlessStack, reads: pictureExtensions, paged: true,
		outputs: map[string]fileCheck{"output": labelFile, "overlay": pictureFile, "cutout": labelFile},
		prepare: prepareSegment,
	}
}

func prepareSegment(f *flagReader) func(*job) error {
	given := vision.SegmentOptions{Classes: f.count("classes"), Weight: f.nonNegative("weight"), Neighbors: f.neighbors()}
	isWhole := func(v float64) bool { return v == math.Trunc(v) && math.Abs(v) < 1<<30 }
	object := f.number("object", "a label number", func(v float64) bool { return v >= 0 && isWhole(v) })
	if box := parseNumbers(f.String("box"), ","); len(box) == 4 && isWhole(box[0]) && isWhole(box[1]) && isWhole(box[2]) && isWhole(box[3]) {
		corner := image.Pt(int(box[0]), int(box[1]))
		given.Box = &image.Rectangle{Min: corner, Max: corner.Add(image.Pt(int(box[2]), int(box[3])))}
	} else if f.IsSet("box") {
		f.fail("box", "four whole numbers: x,y,width,height")
	}
	if f.err == nil && !f.IsSet("scribbles") && !f.IsSet("box") && !f.IsSet("classes") && !f.IsSet("probabilities") {
		f.err = usagef("segment needs --scribbles, --box, --classes or --probabilities")
	}
	var estimated once[vision.SegmentOptions]
	return func(j *job) error {
		stack, err := j.openStack(j.input)
		if err != nil {
			return err
		}
		common := given
		if common.Settings = j.settings; stack.Pages() > 1 && given.Classes > 0 {
			common, err = estimated.get(j, func() (vision.SegmentOptions, error) {
				pile, _, err := sample(stack)
				if err != nil {
					return given, err
				}
				common.Observe = nil
				result, err := vision.Segment(j.flags.Context, pile, common)
				return result.Options, err
			})
		}
		if err != nil {
			return err
		}
		hints, err := openHints(j, stack)
		if err != nil {
			return err
		}
		return j.eachPage(stack, func(page int, p *picture.Picture, settings solve.Settings) (func(int) error, error) {
			options := common
			options.Settings = settings
			if err := hints(&options, page, p); err != nil {
				return nil, err
			}
			result, err := vision.Segment(j.ctx, p, options)
			return func(pages int) error { return writeSegments(j, result, object, pages) }, err
		})
	}
}

// openHints returns a function that adds a page's hints from the files that the flags name.
// Scribbles have one page, or as many as the stack.
func openHints(j *job, stack pictures.Stack) (add func(*vision.SegmentOptions, int, *picture.Picture) error, err error) {
	name, probabilities := j.flags.String("scribbles"), j.flags.String("probabilities")
	var scribbles pictures.Stack
	if name != "" {
		if scribbles, err = j.openStack(name); err == nil && scribbles.Pages() != 1 && scribbles.Pages() != stack.Pages() {
			err = blame(name, fmt.Errorf("it has %d pages, and the picture %d", scribbles.Pages(), stack.Pages()))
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
				return blame(name, err)
			}
		}
		if probabilities != "" {
			options.Probabilities, err = readProbabilities(j, probabilities, p.Width, p.Height)
		}
		return blame(probabilities, err)
	}, err
}

// readProbabilities takes an array with the classes first or last, or a picture with a channel for each.
func readProbabilities(j *job, name string, width, height int) (*picture.Picture, error) {
	file, err := j.open(name)
	if err != nil {
		return nil, err
	}
	if !isArray(file) {
		return j.readPicture(name)
	}
	array, err := npy.Open(file, j.settings.MaxMemory)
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

func writeSegments(j *job, result vision.SegmentResult, object *float64, pages int) error {
	j.record(result.Result)
	estimateNumber(j, "weight", *result.Options.Weight)
	setting(j, "neighbors", result.Options.Neighbors)
	for _, label := range slices.Sorted(maps.Keys(result.Strokes)) {
		c := result.Strokes[label]
		j.report.Legend = append(j.report.Legend, fmt.Sprintf("%d = #%02x%02x%02x", label, int(c[0]+0.5), int(c[1]+0.5), int(c[2]+0.5)))
	}
	if object != nil && !slices.Contains(result.Labels, int32(*object)) {
		j.warn(fmt.Sprintf("no pixel has the label %g, so the cutout is empty", *object))
	}
	width, height := result.Picture.Width, result.Picture.Height
	return errors.Join(
		j.writeLabels("output", result.Labels, width, height, pages),
		j.writeLabels("labels-out", result.Labels, width, height, pages),
		j.writePage("overlay", pages, func(pictures.Format) *picture.Picture { return result.Overlay() }),
		j.writePage("cutout", pages, func(pictures.Format) *picture.Picture {
			if object != nil {
				return result.Cutout(int32(*object))
			}
			return result.Cutout(result.Object())
		}),
	)
}
