package grid

import (
	"runtime"
	"sync/atomic"

	"github.com/labelimg/labelimg/internal/kernel/layout"
	"github.com/labelimg/labelimg/internal/parallel"
)

// A schedule knows which tiles need work, and hands them out in blocks that fit
// the cache. A block is swept several times in a row, because a sweep from the
// cache is several times faster than one from memory.
type schedule struct {
	geometry
	height, width int    // of a block, in tiles
	awake         []bool // to be swept
	touched       []bool // awake, or after a tile that is, so that its messages change
	done          []progress
}

// progress counts the blocks that a band of strips is finished with.
type progress struct {
	atomic.Int32
	_ [60]byte // a cache line each
}

func newSchedule(geo geometry, tileBytes int) *schedule {
	const cache = 256 << 10
	s := &schedule{geometry: geo, height: 2, width: 4}
	for 4*s.height*s.width*tileBytes < 3*cache {
		if s.width += 2; s.width > 3*s.height+2 {
			s.height, s.width = s.height+1, s.width-2
		}
	}
	tiles := geo.strips * geo.columns
	s.awake, s.touched, s.done = make([]bool, tiles), make([]bool, tiles), make([]progress, geo.strips+1)
	s.wake(func(int) bool { return true })
	return s
}

// lag is how many tiles a strip's columns are behind those of the strip above.
func (s *schedule) lag() int { return s.seam() / layout.Steps }

// wake makes the tiles that hold a gap, and their neighbours, the ones that are awake.
func (s *schedule) wake(holdsGap func(tile int) bool) {
	clear(s.awake)
	clear(s.touched)
	for tile := range s.awake {
		if holdsGap(tile) {
			s.mark(s.awake, tile, -1)
			s.mark(s.awake, tile, 1)
		}
	}
	for tile, awake := range s.awake {
		if awake {
			s.mark(s.touched, tile, 1)
		}
	}
}

// mark sets a tile and its three earlier (-1) or later (1) neighbours.
func (s *schedule) mark(set []bool, tile, side int) {
	for _, step := range [...]place{{0, 0}, {0, 1}, {1, -s.lag()}, {1, 1 - s.lag()}} {
		at := place{tile/s.columns + side*step.strip, tile%s.columns + side*step.column}
		if s.holds(at) {
			set[s.index(at)] = true
		}
	}
}

func (s *schedule) holds(at place) bool {
	return at.strip >= 0 && at.strip < s.strips && at.column >= 0 && at.column < s.columns
}

// eachBlock visits the touched tiles block by block, each after those that it
// depends on. Threads take whole bands of blocks and wait for the band above, so
// the result is that of one thread. The blocks' borders move from round to round.
func (s *schedule) eachBlock(round int, spaces []workspace, visit func(*workspace, []place)) {
	top, left := round%2*s.height/2, round%2*s.width/2
	bands := (s.strips + top + s.height - 1) / s.height
	blocks := (s.columns + left + s.lag()*(s.height-1) + s.width - 1) / s.width
	ahead := (s.height*s.lag() + s.width - 1) / s.width
	for band := range bands {
		s.done[band].Store(0)
	}
	parallel.For(len(spaces), bands, func(worker, band int) {
		w := &spaces[worker]
		for block := range blocks {
			w.places = w.places[:0]
			for i := range s.height * s.width {
				row := i / s.width
				at := place{band*s.height - top + row, block*s.width - left - row*s.lag() + i%s.width}
				if s.holds(at) && s.touched[s.index(at)] {
					w.places = append(w.places, at)
				}
			}
			if len(w.places) > 0 {
				if band > 0 {
					s.done[band-1].await(min(block+ahead, blocks-1))
				}
				visit(w, w.places)
			}
			s.done[band].Store(int32(block + 1))
		}
	})
}

// await returns once a block is finished. The wait is too short to sleep through.
func (p *progress) await(block int) {
	for spins := 1; int(p.Load()) <= block; spins++ {
		if spins%4096 == 0 {
			runtime.Gosched()
		}
	}
}
