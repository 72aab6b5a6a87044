package vision

import (
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/volume"
)

// confidenceIn returns what writes that in the labels of a box, or nil if there is no writer.
func confidenceIn(box volume.Box, w volume.Writer) *solve.Confidence {
	if w == nil {
		return nil
	}
	return &solve.Confidence{Writer: volume.WriterFunc(func(part volume.Box, piece *picture.Picture) error { return w.Write(part.Add(box.Min), piece) })}
}
