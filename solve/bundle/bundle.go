// Package bundle is the proximal bundle method of Swoboda and Kolmogorov, "MAP
// inference via block-coordinate Frank-Wolfe algorithm" (CVPR 2019).
//
// It maximises the dual of a sum of pieces, of which it needs only min-oracles:
// trees, factors of any arity, and any mrf.Term. Each proximal step is solved by
// multi-plane block-coordinate Frank-Wolfe (the paper's Algorithm 1).
//
// We depart from the paper in these ways. The approximate oracle is followed by
// pairwise steps among the cached planes, which can take weight off a bad plane.
// Approximate passes are counted against operations, not time. The centre moves
// after every iteration, and the proximal weight adapts. Trees are cut into small
// ones, which changes the speed but not the relaxation.
package bundle

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"

	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/round"
	"github.com/labelimg/labelimg/solve/internal/pieces"
)

// Options tune the method. The zero value is the default.
type Options struct {
	// Weight fixes the proximal weight c, in the unit of cost. Zero lets it adapt.
	Weight float64
	// FittedWeight fixes it by the paper's formula, 1500000 / (pieces + 22)^2.
	FittedWeight bool
	// TreeSize is the most variables in one tree. Zero means a size that suits most models.
	TreeSize int
}

// A Solver runs on one model.
type Solver struct {
	split     *pieces.Split
	dual      *mrf.Dual
	evaluator *mrf.Evaluator
	rng       *rand.Rand

	centre []float64 // mu
	point  []float64 // y
	mean   []float64 // of the pieces' y, for each label of each variable
	// The multipliers are centre + proximal * (point - mean).
	proximal float64
	adapter  *adapter // nil if the weight is fixed

	caches  []cache
	tallies []tally // per piece, from its last visit
	spaces  []workspace
	// lowest and highest are space for the range of the pieces' y.
	lowest, highest []float64
}

// A tally is what one visit to a piece measured.
type tally struct {
	fall float64 // of the objective
	work int
}

type workspace struct {
	multipliers   []float64
	labels        []int32
	stiffness     []float32
	values, moved [gramStride]float64
}

// New returns a solver that starts from a dual, and keeps it up to date.
func New(dual *mrf.Dual, options Options, seed uint64, threads int) *Solver {
	split := pieces.New(dual.Graph, max(cmp.Or(options.TreeSize, treeSize(dual.Model)), 2), threads)
	s := &Solver{
		split: split, dual: dual, evaluator: mrf.NewEvaluator(dual.Model, threads), rng: rand.New(rand.NewPCG(seed, 1)),
		centre: split.Multipliers(dual), point: make([]float64, split.Size), mean: make([]float64, dual.Offset(dual.Variables())),
		caches: make([]cache, len(split.Pieces)), tallies: make([]tally, len(split.Pieces)), spaces: make([]workspace, parallel.Threads(threads)),
		proximal: options.Weight,
	}
	if options.FittedWeight {
		s.proximal = 1500000 / math.Pow(float64(len(split.Pieces)+22), 2)
	}
	if s.proximal <= 0 {
		s.proximal, s.adapter = dual.Scale()/4, newAdapter(split)
	}
	s.each(s.start)
	return s
}

// treeSize suits the trees to the edges. Frank-Wolfe needs many planes for a tree
// whose optimum is fractional in many places, as it tends to be with large tables.
func treeSize(m *mrf.Model) int {
	const largest, budget = 32, 128
	entries := 0
	for _, f := range m.Factors() {
		if f.Penalty == nil {
			entries += len(f.Table)
		}
	}
	return min(largest, budget*len(m.Factors())/max(entries, 1))
}

// each visits every piece. Groups come in random order.
func (s *Solver) each(visit func(worker, piece int)) {
	groups := s.split.Groups
	s.rng.Shuffle(len(groups), func(i, j int) { groups[i], groups[j] = groups[j], groups[i] })
	for _, group := range groups {
		s.split.Each(group, visit)
	}
}

// start puts a piece at its oracle's answer for the centre.
func (s *Solver) start(worker, i int) {
	c, w := &s.caches[i], &s.spaces[worker]
	c.planes = []plane{{}}
	if s.consult(worker, i, s.split.Pieces[i].Of(s.centre)); len(c.planes) > 1 {
		c.planes[1].weight, w.moved = 1, [gramStride]float64{1: 1}
		s.move(w, i)
	}
}

// multipliers returns a piece's current multipliers, in the worker's space.
func (s *Solver) multipliers(w *workspace, p *pieces.Piece) []float64 {
	w.multipliers = append(w.multipliers[:0], p.Of(s.centre)...)
	own, point := w.multipliers, p.Of(s.point)
	for _, v := range p.Scope {
		mean := s.split.Of(s.mean, v)
		for k, m := range mean {
			own[k] += float64(s.proximal * (point[k] - m))
		}
		own, point = own[len(mean):], point[len(mean):]
	}
	return w.multipliers
}

// consult calls a piece's exact oracle and caches the answer.
func (s *Solver) consult(worker, i int, multipliers []float64) {
	p, w := &s.split.Pieces[i], &s.spaces[worker]
	w.labels, w.stiffness = w.labels[:0], w.stiffness[:0]
	for _, v := range p.Scope {
		w.labels, w.stiffness = append(w.labels, 0), append(w.stiffness, float32(1-s.split.Portion[v]))
	}
	cost := s.split.Minimize(worker, p, multipliers, w.labels)
	if math.IsInf(cost, 1) {
		return
	}
	at := 0
	for slot, v := range p.Scope {
		w.labels[slot], at = w.labels[slot]+int32(at), at+s.split.Labels(v)
	}
	s.caches[i].insert(w.labels, cost, w.stiffness, p.Size)
}

// visit is one block step: with the exact oracle, or only among the cached planes.
func (s *Solver) visit(worker, i int, exact bool) {
	p, c, w := &s.split.Pieces[i], &s.caches[i], &s.spaces[worker]
	t := &s.tallies[i]
	if *t = (tally{}); !exact && len(c.planes) == 2 && c.aggregate == nil {
		return
	}
	multipliers := s.multipliers(w, p)
	if exact {
		s.consult(worker, i, multipliers)
		t.work = p.Work
	}
	values := w.values[:len(c.planes)]
	c.values(values, multipliers, len(p.Scope))
	clear(w.moved[:])
	t.fall, t.work = c.descend(values, w.moved[:], s.proximal), t.work+2*p.Size+2*len(c.entries)
	s.move(w, i)
}

// move applies the changes in a piece's weights to its point and to the mean.
func (s *Solver) move(w *workspace, i int) {
	p, c := &s.split.Pieces[i], &s.caches[i]
	point := p.Of(s.point)
	for q, change := range w.moved[:len(c.planes)] {
		for slot, at := 0, 0; change != 0 && slot < len(p.Scope); slot++ {
			v := p.Scope[slot]
			mean, part := s.split.Of(s.mean, v), float64(change*s.split.Portion[v])
			if q > 0 {
				entry := int(c.entries[(q-1)*len(p.Scope)+slot])
				point[entry], mean[entry-at] = point[entry]+change, mean[entry-at]+part
			} else {
				for k, y := range c.aggregate[at:][:len(mean)] {
					point[at+k], mean[k] = point[at+k]+float64(change*y), mean[k]+float64(part*y)
				}
			}
			at += len(mean)
		}
	}
}

func (s *Solver) pass(exact bool) (total tally) {
	s.each(func(worker, i int) { s.visit(worker, i, exact) })
	for _, t := range s.tallies {
		total = tally{total.fall + t.fall, total.work + t.work}
	}
	return total
}

// iterate does one exact pass, then approximate ones for as long as they raise
// the gain per operation, and moves the centre to the multipliers.
func (s *Solver) iterate() {
	const mostApproximate = 2
	total := s.pass(true)
	for range mostApproximate {
		next := s.pass(false)
		if next.fall*float64(total.work) <= total.fall*float64(next.work) {
			break
		}
		total = tally{total.fall + next.fall, total.work + next.work}
	}
	s.each(func(worker, i int) {
		p := &s.split.Pieces[i]
		copy(p.Of(s.centre), s.multipliers(&s.spaces[worker], p))
	})
}

// Step iterates five times and evaluates the bound.
func (s *Solver) Step(ctx context.Context) mrf.Iterate {
	const iterations = 5
	for _, c := range s.caches {
		if len(c.planes) == 1 { // its oracle found nothing finite
			return mrf.Iterate{Bound: math.Inf(1), Done: true}
		}
	}
	var iterate mrf.Iterate
	for ; iterate.Inner < iterations && ctx.Err() == nil; iterate.Inner++ {
		s.iterate()
	}
	s.split.SpreadAll(s.centre, s.dual)
	iterate.Bound = s.evaluator.Bound(s.dual)
	iterate.A, iterate.B = s.gaps(iterate.Bound)
	if s.adapter != nil {
		s.proximal = s.adapter.next(s.proximal, iterate.Bound, s.centre, s.point)
	}
	iterate.Done = iterate.B < 1e-12 && iterate.A <= 1e-12*math.Abs(iterate.Bound)
	return iterate
}

// Solution returns the current dual, with the pieces' mean as its marginals.
func (s *Solver) Solution() round.Solution {
	for v, portion := range s.split.Portion {
		if portion == 0 {
			s.split.Of(s.mean, v)[mrf.Cheapest(s.split.Unary(v))] = 1
		}
	}
	return round.Solution{Dual: s.dual, Marginals: s.mean}
}
