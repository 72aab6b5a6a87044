package tiles

import (
	"context"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/kernel"
	"github.com/labelimg/labelimg/internal/kernel/layout"
)

// momentum is how far a forward message is carried on along its last change, in units of 2^-15:
// as far again. That does not diverge, because each visit to a group starts without.
const momentum = math.MaxInt16

// state is what the solver knows of a tile.
type state struct {
	kernel.Sums // at the current messages
	asleep      bool
	sweeping    bool // at this moment
	sent        bool // in this round, its forward messages have changed
	decoded     bool // in this round
}

// round sweeps the tiles that are awake, measures the gap, and chooses the next
// ones. It returns how many times a tile was swept.
func (s *Solver) round(ctx context.Context) (work int) {
	sweeps, before := min(3+s.rounds, 5), s.left()
	if s.rounds == 2 { // the first labels have little to offer, and many islands
		s.start(len(s.spaces))
	}
	// The groups' borders move from round to round.
	groups := &s.partitions[s.rounds%2]
	if *groups == nil {
		half := s.rounds % 2
		*groups = newPartition(&s.geometry, s.group, place{half * s.group.page / 2, half * s.group.strip / 2, half * s.group.column / 2})
	}
	groups.each(len(s.spaces), func(worker int, group []place) {
		w := s.space(worker)
		w.awake = w.awake[:0]
		for _, at := range group {
			if tile := &s.states[s.index(at)]; !tile.asleep {
				w.awake, tile.sweeping = append(w.awake, at), true
			}
		}
		for i, live := 0, ctx.Err() == nil; i < sweeps && live; i++ {
			if i == 0 || i+s.rounds == 1 { // there is no trail yet, or only one from nothing
				s.sweep(w, 0, i == sweeps-1)
			} else {
				s.sweep(w, momentum, i == sweeps-1)
			}
		}
		// The dual rests on forward messages, and no later group changes these.
		for _, at := range group {
			s.settle(w, at)
		}
	})
	if s.best != nil {
		s.advantage = s.fuse(s.states)
	}
	s.rounds++
	s.total = kernel.Sums{}
	holding := 0
	for _, tile := range s.states {
		s.total = kernel.Sums{Cost: s.total.Cost + tile.Cost, Dual: s.total.Dual + tile.Dual, Gap: s.total.Gap + tile.Gap}
		if tile.Gap > 0 {
			holding++
		}
		if !tile.asleep {
			work += sweeps
		}
	}
	// Tiles whose gap no sweep can close would keep the mean high, and all others asleep.
	if s.rounds > 1 && s.left() > before*17/20 {
		s.stalls++
	}
	s.wake((s.total.Gap - 1) * 7 / 10 / int64(max(holding, 1)) >> s.stalls)
	return work
}

// sweep passes messages through a group's tiles that are awake, backward and then forward.
// Only the last sweep's messages need to reach the other tiles.
func (s *Solver) sweep(w *workspace, momentum int16, last bool) {
	pass := func(at place, to layout.Side) {
		if last || s.sweepingBeside(at, to) {
			s.passSeam(at, to)
		}
	}
	for nth, at := range slices.Backward(w.awake) {
		kernel.Backward(s.view(w, at, nth), momentum)
		pass(at, layout.Earlier)
	}
	for _, at := range w.awake {
		kernel.Forward(s.view(w, at, 0))
		pass(at, layout.Later)
	}
}

// sweepingBeside reports whether a tile's messages to the strip on one side reach a tile that is being swept.
func (s *Solver) sweepingBeside(at place, side layout.Side) bool {
	later := s.later()
	for _, by := range later[1:3] {
		other := at.add(by)
		if side == layout.Earlier {
			other = at.sub(by)
		}
		if s.holds(other) && s.states[s.index(other)].sweeping {
			return true
		}
	}
	return false
}

// settle brings a tile's labels and sums up to date. The dual is tight only where
// messages that came in have been passed on, so a tile does that in its sleep if they opened a gap.
func (s *Solver) settle(w *workspace, at place) {
	tile := &s.states[s.index(at)]
	tile.sent, tile.sweeping = !tile.asleep, false
	if tile.decoded = tile.sent || s.received(at); !tile.decoded {
		return
	}
	view, before := s.view(w, at, 0), tile.Gap
	tile.Sums = kernel.Decode(view)
	if tile.asleep && tile.Gap > before {
		kernel.Forward(view)
		s.passSeam(at, layout.Later)
		tile.Sums, tile.sent = kernel.Decode(view), true
	}
	s.passChosen(at)
}

// received reports whether a tile has got new forward messages in this round.
func (s *Solver) received(at place) bool {
	for _, by := range s.later() {
		if from := at.sub(by); s.holds(from) && s.states[s.index(from)].sent {
			return true
		}
	}
	return false
}

// wake leaves awake the tiles that hold more than some gap, and their earlier
// neighbours. The later ones settle in their sleep.
func (s *Solver) wake(gap int64) {
	for i := range s.states {
		s.states[i].asleep = s.states[i].Gap <= gap
	}
	for i := range s.states {
		if s.states[i].Gap <= gap {
			continue
		}
		for _, by := range s.later() {
			if at := s.place(i).sub(by); s.holds(at) {
				s.states[s.index(at)].asleep = false
			}
		}
	}
}
