package appearance

import (
	"cmp"
	"context"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/vision/internal/texture"
	"github.com/labelimg/labelimg/volume"
)

// A tile is a part of one page, with the features of a margin around it too.
type tile struct {
	own volume.Box
	*features
	piece   observed.Piece
	texture texture.Features
}

func (t tile) appendTexture(list []float32, at volume.Point) []float32 {
	return t.texture.Append(list, (at.Y-t.box.Min.Y)/texture.Cell*t.texture.Width+(at.X-t.box.Min.X)/texture.Cell)
}

// withMargin returns a box with all that the texture of its voxels depends on. It starts at a cell's corner.
func (s *Scene) withMargin(box volume.Box) volume.Box {
	const reach = texture.Margin + 2*texture.Cell // costs are interpolated between the cells
	box = box.Grow(volume.Point{X: reach, Y: reach}).Intersect(s.base.volume.Bounds())
	box.Min.X, box.Min.Y = box.Min.X/texture.Cell*texture.Cell, box.Min.Y/texture.Cell*texture.Cell
	return box
}

// tileSize returns a size that is whole voxels of the draft.
func (s *Scene) tileSize() volume.Point {
	const side = 320
	factor := s.draft.factor
	return volume.Point{X: max(side/factor.X, 1) * factor.X, Y: max(side/factor.Y, 1) * factor.Y, Z: 1}
}

func (s *Scene) tileMemory() float64 {
	v, size := s.base.volume, s.tileSize()
	tile := s.withMargin(volume.Box{Max: size}.Add(size).Intersect(v.Bounds()).Pages(0, 1)).Size()
	tile.X, tile.Y = max(tile.X, min(size.X, v.Size.X)), max(tile.Y, min(size.Y, v.Size.Y))
	threads := min(parallel.Threads(s.base.options.Threads), shrunk(v.Size, size).X)
	return float64(tile.Y) * (float64(v.Size.X)*v.Bytes() + float64(threads*tile.X)*(v.Bytes()+4*float64(s.draft.channels)+texture.Bytes))
}

// eachTile visits those that are wanted, on several threads.
func (s *Scene) eachTile(ctx context.Context, textures bool, wanted func(volume.Box) bool, visit func(tile)) error {
	v, size := s.base.volume, s.tileSize()
	rows, all := &rowCache{volume: v}, volume.Box{Max: shrunk(v.Size, size)}
	for first := 0; first < all.Voxels(); first += all.Max.X {
		if err := observed.Interrupted(ctx, first*size.X*size.Y); err != nil {
			return err
		}
		errs := make([]error, all.Max.X)
		parallel.For(s.base.options.Threads, len(errs), func(_, column int) {
			own := volume.Box{Max: size}.Add(scaled(all.At(first+column), size)).Intersect(v.Bounds())
			if !wanted(own) {
				return
			}
			var t tile
			if t, errs[column] = s.tile(rows, own, textures); errs[column] == nil {
				visit(t)
			}
		})
		if err := cmp.Or(errs...); err != nil {
			return err
		}
	}
	return nil
}

// Keep makes a scene remember the tiles that it has read, for lessons that follow each other.
func (s *Scene) Keep() { s.kept = map[volume.Box]tile{} }

func (s *Scene) tile(rows *rowCache, own volume.Box, textures bool) (t tile, err error) {
	const share, most = 8, 1 << 28 // of the memory, and bytes
	s.mutex.Lock()
	t, known := s.kept[own]
	if s.mutex.Unlock(); known {
		return t, nil
	}
	if t.piece, err = rows.read(s.withMargin(own)); err != nil {
		return t, err
	}
	if t.own, t.features = own, s.base.gauge.features(t.piece, 1); textures {
		t.texture = texture.Measure(t.values, t.piece.Width, t.piece.Height, t.channels)
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if float64(len(s.kept)*t.pixels()*texture.Bytes) > min(memory.Budget(s.base.options.MaxMemory)/share, most) {
		clear(s.kept)
	}
	if s.kept != nil {
		s.kept[own] = t
	}
	return t, nil
}
