package mrf

import (
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/parallel"
)

// A Dual is a point of a model's Lagrangean dual: each variable hands shares of
// its labels' costs to its factors and terms. That changes no labeling's energy,
// so the least costs of all the parts add up to a lower bound, whatever the
// shares are. Methods hand a Dual to one another and to rounding.
//
// The model must come from Simplify, so that all shares stay finite.
type Dual struct {
	*Graph
	// Shares are the multipliers (lambda): for each factor and then each term,
	// one for every label of every variable in its scope.
	Shares []float64
}

// NewDual returns the point at which no cost has been moved.
func NewDual(m *Model) *Dual {
	g := NewGraph(m)
	return &Dual{Graph: g, Shares: make([]float64, g.blocks[len(g.blocks)-1])}
}

// Clone returns a copy with its own shares.
func (d *Dual) Clone() *Dual { return &Dual{Graph: d.Graph, Shares: slices.Clone(d.Shares)} }

// FactorShares returns the shares that one factor holds.
func (d *Dual) FactorShares(factor int) []float64 {
	return d.Shares[d.blocks[factor]:d.blocks[factor+1]]
}

// TermShares returns the shares that one term holds.
func (d *Dual) TermShares(term int) []float64 { return d.FactorShares(len(d.factors) + term) }

// Share returns what variable v has handed to one of its ends.
func (d *Dual) Share(v int, e End) []float64 { return d.Shares[e.At:][:d.Labels(v)] }

// Kept returns the costs that remain with the variables, for all their labels.
// It reuses dst.
func (d *Dual) Kept(dst []float64) []float64 { return d.kept(dst, 0) }

// rounding is more than the relative error of a sum of a few shares.
const rounding = 0x1p-48

// kept errs on the low side by the given part of each share.
func (d *Dual) kept(dst []float64, caution float64) []float64 {
	dst = append(dst[:0], d.unary...)
	at := 0
	take := func(scope []int) {
		for _, v := range scope {
			own := d.Of(dst, v)
			for k, share := range d.Shares[at:][:len(own)] {
				own[k] -= share + float64(caution*math.Abs(share))
			}
			at += len(own)
		}
	}
	for i := range d.factors {
		take(d.factors[i].Scope)
	}
	for _, term := range d.terms {
		take(term.Scope())
	}
	return dst
}

// Incoming sets dst[a] to the least cost of an end's factor, with the shares
// from its other variables, when the end's variable has label a.
func (d *Dual) Incoming(dst []float64, e End) {
	d.MinMarginal(dst, d.Factor(e), int(e.Slot), d.FactorShares(int(e.Factor)))
}

// An Evaluator computes a Dual's bound, and keeps the space that this takes.
type Evaluator struct {
	threads int
	kept    []float64
	shares  [][]float64
	least   [][]float64
	labels  [][]int32
}

// NewEvaluator returns an evaluator for the duals of one model.
func NewEvaluator(m *Model, threads int) *Evaluator {
	return &Evaluator{
		threads: threads,
		shares:  parallel.Scratch[float64](threads, 0),
		least:   parallel.Scratch[float64](threads, m.MostLabels()),
		labels:  parallel.Scratch[int32](threads, 0),
	}
}

// Bound evaluates the dual function. Huge shares would cancel and leave rounding
// errors that are large beside the result, so each is counted a little against us.
func (ev *Evaluator) Bound(d *Dual) float64 {
	const piece = 2048
	ev.kept = d.kept(ev.kept, rounding)
	cautious := func(worker int, shares []float64) []float64 {
		own := append(ev.shares[worker][:0], shares...)
		for i, share := range own {
			own[i] -= float64(rounding * math.Abs(share))
		}
		ev.shares[worker] = own
		return own
	}
	bound := d.constant + parallel.Sum(ev.threads, d.Variables(), piece, func(_, from, to int) (sum float64) {
		for v := from; v < to; v++ {
			sum += Least(d.Of(ev.kept, v))
		}
		return sum
	})
	bound += parallel.Sum(ev.threads, len(d.factors), piece, func(worker, from, to int) (sum float64) {
		for i := from; i < to; i++ {
			f, shares := &d.factors[i], cautious(worker, d.FactorShares(i))
			least := ev.least[worker][:d.Labels(f.Scope[0])]
			d.MinMarginal(least, f, 0, shares)
			for k := range least {
				least[k] += shares[k]
			}
			sum += Least(least)
		}
		return sum
	})
	return bound + parallel.Sum(ev.threads, len(d.terms), 8, func(worker, from, to int) (sum float64) {
		for i := from; i < to; i++ {
			scope, shares := d.terms[i].Scope(), cautious(worker, d.TermShares(i))
			labels := slices.Grow(ev.labels[worker][:0], len(scope))[:len(scope)]
			ev.labels[worker] = labels
			cost := d.terms[i].Minimize(shares, labels)
			if math.IsInf(cost, 1) {
				return cost
			}
			for slot, v := range scope {
				cost += shares[labels[slot]]
				shares = shares[d.Labels(v):]
			}
			sum += cost
		}
		return sum
	})
}
