package appearance

import (
	"sync"

	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/volume"
)

// rowCache reads boxes of a volume, for several threads. It keeps the whole rows of the last, since a file decodes those anyway.
type rowCache struct {
	volume *observed.Volume
	mutex  sync.Mutex
	kept   observed.Piece
}

func (r *rowCache) read(box volume.Box) (_ observed.Piece, err error) {
	r.mutex.Lock()
	kept := r.kept
	if box.Intersect(kept.Box) != box {
		whole := box
		whole.Min.X, whole.Max.X, r.kept = 0, r.volume.Size.X, observed.Piece{}
		kept, err = r.volume.Read(whole)
		r.kept = kept
	}
	if r.mutex.Unlock(); err != nil {
		return kept, err
	}
	return kept.Crop(box), nil
}
