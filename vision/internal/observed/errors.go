package observed

import (
	"errors"
	"fmt"

	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/volume"
)

// The errors that package vision exports.
var (
	ErrInput         = errors.New("unusable input")
	ErrMask          = errors.New("mask")
	ErrScribbles     = errors.New("scribbles")
	ErrProbabilities = errors.New("probabilities")
)

// Unusable returns an error that wraps ErrInput.
func Unusable(cause string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrInput, fmt.Sprintf(cause, args...))
}

// Blame makes an error wrap that of a hint, and leaves its message as it is.
func Blame(hint, err error) error {
	if err == nil {
		return nil
	}
	return blamed{err, hint}
}

type blamed struct {
	error
	hint error
}

func (b blamed) Unwrap() []error { return []error{b.error, b.hint} }

// SameSize refuses a hint that does not have the size of the input.
func SameSize(hint error, size, input volume.Point) error {
	if size == input {
		return nil
	}
	what := "picture"
	if input.Z > 1 {
		what = "volume"
	}
	return Blame(hint, Unusable("the size of the %v is %v, and the %s's is %v", hint, size, what, input))
}

// Place names a voxel of a volume of some size in a message.
func Place(at, size volume.Point) string {
	if size.Z > 1 {
		return fmt.Sprintf("page %d, row %d, column %d", at.Z, at.Y, at.X)
	}
	return fmt.Sprintf("row %d, column %d", at.Y, at.X)
}

// Blaming returns a volume whose errors are blamed on a hint.
func Blaming(hint error, v *volume.Volume) *volume.Volume {
	blaming := *v
	blaming.Reader = volume.ReaderFunc(func(box volume.Box) (*picture.Picture, error) {
		p, err := v.Read(box)
		return p, Blame(hint, err)
	})
	return &blaming
}
