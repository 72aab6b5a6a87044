package tiles

import (
	"runtime"
	"sync/atomic"

	"github.com/labelimg/labelimg/internal/kernel/layout"
	"github.com/labelimg/labelimg/internal/parallel"
)

// A block is tiles that fit the cache together. It is swept several times in a row,
// because a sweep from the cache is several times faster than one from memory.
type block struct {
	tiles   []place // each after its earlier neighbours
	later   []*block
	earlier int32        // how many blocks name this one as later
	visited atomic.Int32 // how many of those are finished
}

// blockSize returns the largest block of about equal sides that fits the cache.
func blockSize(geo *geometry, labels int) place {
	const cache = 2 << 20
	most := cache / (2 * layout.Steps * labels * (layout.Record(geo.axes) + layout.Trail(geo.axes)))
	size := place{min(geo.size.Z, 4), 2, 4}
	if geo.size.Z > 1 {
		size.strip, size.column = 1, 3
	}
	for {
		next := size
		switch {
		case size.page < min(geo.size.Z, 8*size.column):
			next.page++
		case size.column > 2*size.strip+1:
			next.strip++
		default:
			next.column++
		}
		if next.volume() > most {
			return size
		}
		size = next
	}
}

// A partition is blocks that cover all tiles.
type partition []*block

// newPartition cuts the tiles, moved by shift, into blocks of a size.
func newPartition(geo *geometry, size, shift place) (blocks partition) {
	// Once the lag is added to the columns, all of a tile's earlier neighbours have lower coordinates.
	found := map[place]*block{}
	var b *block
	var last place
	for tile := range geo.tiles() {
		at := geo.place(tile)
		moved := at.add(shift)
		if key := (place{moved.page / size.page, moved.strip / size.strip, (moved.column + geo.lag()*at.strip) / size.column}); b == nil || key != last {
			if b, last = found[key], key; b == nil {
				b = &block{tiles: make([]place, 0, min(size.volume(), geo.tiles()))}
				found[key], blocks = b, append(blocks, b)
			}
		}
		b.tiles = append(b.tiles, at)
	}
	for key, b := range found {
		for _, by := range [...]place{{0, 0, 1}, {0, 1, 0}, {0, 1, 1}, {1, 0, 0}} {
			if next := found[key.add(by)]; next != nil {
				b.later, next.earlier = append(b.later, next), next.earlier+1
			}
		}
	}
	return blocks
}

// each visits the blocks, each once the earlier ones beside it are finished. Blocks
// that are not ordered so share no memory, and the result is that of one thread.
func (blocks partition) each(threads int, visit func(worker int, tiles []place)) {
	ready := make([]atomic.Pointer[block], len(blocks))
	var count atomic.Int32
	for _, b := range blocks {
		if b.visited.Store(0); b.earlier == 0 {
			ready[count.Add(1)-1].Store(b)
		}
	}
	parallel.For(threads, len(blocks), func(worker, i int) {
		for spins := 1; ready[i].Load() == nil; spins++ { // the wait is too short to sleep through
			if spins%4096 == 0 {
				runtime.Gosched()
			}
		}
		b := ready[i].Load()
		visit(worker, b.tiles)
		for _, next := range b.later {
			if next.visited.Add(1) == next.earlier {
				ready[count.Add(1)-1].Store(next)
			}
		}
	})
}
