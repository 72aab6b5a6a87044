package vision

import (
	"context"
	"errors"

	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/vision/internal/strokes"
	"github.com/labelimg/labelimg/volume"
)

// ReadScribbles takes scribbles on a volume as a Segmenter does, and writes each voxel's label as
// Int32 samples, with 0 for unmarked. Unlike a Segmenter, it takes strokes of a single class.
func ReadScribbles(ctx context.Context, labels volume.Writer, v, scribbles *volume.Volume, maxMemory int64) error {
	shown, err := observed.Open(ctx, v, observed.Options{MaskIsVoid: true})
	if err != nil {
		return err
	}
	marked, err := strokes.Read(ctx, shown, scribbles, false, maxMemory)
	if errors.Is(err, ErrScribbles) { // only then, since that may change how they are read
		marked, err = strokes.Read(ctx, shown, scribbles, true, maxMemory)
	}
	if err != nil {
		return err
	}
	return observed.Bands(ctx, v.Size, func(band volume.Box) error {
		classes, err := marked.Read(band)
		if err != nil {
			return err
		}
		numbers := make([]int32, len(classes))
		for i, class := range classes {
			if class != strokes.Unmarked {
				numbers[i] = marked.Labels[class]
			}
		}
		return labels.Write(band, labelPiece(band, numbers))
	})
}
