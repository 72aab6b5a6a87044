// Package vision denoises and segments pictures and volumes.
//
// Denoise and Segment take a picture in memory. A Denoiser and a Segmenter take a
// volume of any size, of which a picture is the one-page case: they estimate their
// model from all of it, and then label it, or a part of it, within a memory ceiling.
package vision

import (
	"errors"
	"fmt"
	"image"

	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/volume"
)

var (
	// ErrInput is wrapped by every error about the content of a picture, a volume or their hints.
	ErrInput = observed.ErrInput
	// ErrMask is wrapped by every error about a mask, in its content or in reading it.
	ErrMask = observed.ErrMask
	// ErrScribbles is ErrMask for scribbles.
	ErrScribbles = observed.ErrScribbles
	// ErrProbabilities is ErrMask for probabilities.
	ErrProbabilities = observed.ErrProbabilities
	// ErrModel is wrapped by every error about a Model: one that cannot be read, or that does not suit a picture.
	ErrModel = errors.New("model")
)

func invalid(cause string, args ...any) error {
	return fmt.Errorf("%w: %s", solve.ErrSettings, fmt.Sprintf(cause, args...))
}

// volumeOf returns an image as a volume, or nil for nil.
func volumeOf(img image.Image) *volume.Volume {
	if img == nil {
		return nil
	}
	p := picture.New(0, 0, 1, picture.Uint8)
	if !img.Bounds().Empty() {
		p = picture.FromImage(img)
	}
	v, _ := volume.Of(p, 1) // any rows make one page
	return v
}

// neighborsOf settles a setting for an input. A volume of one page is a picture.
func neighborsOf(v *observed.Volume, given, usual int) (int, error) {
	switch {
	case v.Coupled() && given != 0 && given != 6:
		return 0, invalid("a voxel has 6 neighbours, not %d", given)
	case v.Coupled():
		return 6, nil
	case given == 6:
		return 4, nil
	case given == 0:
		return usual, nil
	}
	return given, nil
}

// eachCoupled solves a box of a volume, or each page of it where those are apart, and adds up the results.
func eachCoupled(v *observed.Volume, box volume.Box, label func(volume.Box) (solve.Result, error)) (total solve.Result, err error) {
	if box.Empty() || box.Intersect(v.Bounds()) != box {
		return total, invalid("the box of %v voxels at %s does not lie within the %v", box.Size(), observed.Place(box.Min, v.Size), v.Size)
	}
	if !v.Stack {
		return label(box)
	}
	for z := box.Min.Z; z < box.Max.Z; z++ {
		result, err := label(box.Pages(z, z+1))
		if err != nil {
			return result, err
		}
		if z > box.Min.Z {
			result = total.Plus(result)
		}
		total = result
	}
	return total, nil
}

// convertLevels gives levels another type. Nil stays nil.
func convertLevels[To, From ~[]float64](levels []From) (converted []To) {
	for _, level := range levels {
		converted = append(converted, To(level))
	}
	return converted
}
