package round

import (
	"slices"

	"github.com/labelimg/labelimg/internal/forest"
	"github.com/labelimg/labelimg/internal/pieces"
	"github.com/labelimg/labelimg/mrf"
)

// byFactors lets every factor, with equal parts of its variables' costs, propose
// its best labels. A variable takes the first proposal, or in a vote a random one.
func (r *Rounder) byFactors(dual *mrf.Dual, vote bool) (mrf.Labeling, *mrf.Dual) {
	d := dual.Clone()
	d.Distribute()
	kept, labels := d.Kept(nil), make(mrf.Labeling, d.Variables())
	proposals, proposal := make([]int, len(labels)), make(mrf.Labeling, len(labels))
	for v := range labels {
		labels[v] = int32(mrf.Cheapest(d.Of(kept, v)))
	}
	room := make([]float64, d.MostLabels())
	for i := range d.Factors() {
		f := &d.Factors()[i]
		if len(f.Scope) == 2 {
			best := d.BestPair(i, room)
			proposal[f.Scope[0]], proposal[f.Scope[1]] = int32(best[0]), int32(best[1])
		} else {
			room = slices.Grow(room, len(f.Table))
			d.Reparametrised(room[:len(f.Table)], i)
			d.Unravel(f, mrf.Cheapest(room[:len(f.Table)]), proposal)
		}
		for _, v := range f.Scope {
			if proposals[v]++; proposals[v] == 1 || (vote && r.rng.IntN(proposals[v]) == 0) {
				labels[v] = proposal[v]
			}
		}
	}
	return labels, d
}

// byStars splits each factor equally among the stars of its variables.
func (r *Rounder) byStars(dual *mrf.Dual) (mrf.Labeling, *mrf.Dual) {
	d, room := dual.Clone(), make([]float64, dual.MostLabels())
	for v := range d.Variables() {
		for _, e := range d.Ends(v) {
			incoming, share := room[:d.Labels(v)], d.Share(v, e)
			dual.Incoming(incoming, e)
			for k := range share {
				share[k] -= (incoming[k] + share[k]) / float64(len(d.Factor(e).Scope))
			}
		}
	}
	stars, labels := d.Kept(nil), make(mrf.Labeling, d.Variables())
	for v := range labels {
		labels[v] = int32(mrf.Cheapest(d.Of(stars, v)))
	}
	return labels, d
}

// byForests minimises every tree of a cover. Each set of disjoint trees makes one
// candidate, with the other variables labeled to suit it.
func (r *Rounder) byForests(dual *mrf.Dual) (mrf.Labeling, *mrf.Dual) {
	const mostCandidates = 4
	if r.split == nil {
		r.split = pieces.New(r.graph, r.graph.Variables(), r.threads)
	}
	multipliers, d := r.split.Multipliers(dual), dual.Clone()
	r.split.SpreadAll(multipliers, d)
	if len(r.split.Groups) == 0 {
		return Sequential(dual), d
	}
	var candidates []mrf.Labeling
	for _, group := range r.split.Groups[:min(len(r.split.Groups), mostCandidates)] {
		labels := slices.Repeat(mrf.Labeling{open}, d.Variables())
		r.split.Each(group, func(worker, i int) {
			p := &r.split.Pieces[i]
			own := make([]int32, len(p.Scope))
			r.split.Minimize(worker, p, p.Of(multipliers), own)
			for slot, v := range p.Scope {
				labels[v] = own[slot]
			}
		})
		complete(dual, labels)
		candidates = append(candidates, labels)
	}
	return r.cheapest(candidates), d
}

// A partition is disjoint trees that hold every variable. Their edges are numbered as factors.
type partition []forest.Tree

func (r *Rounder) partition(scheme Scheme) partition {
	if r.forests[scheme] == nil {
		r.forests[scheme] = newPartition(r.graph, scheme)
	}
	return r.forests[scheme]
}

// newPartition grows trees breadth first. Chains and the trees for derandomising
// are induced: no factor that is left out joins two variables of one tree.
func newPartition(g *mrf.Graph, scheme Scheme) (trees partition) {
	const largestInduced = 512
	home := make([]int, g.Variables()) // the tree's number, from 1
	contacts := func(v int) (count int) {
		for _, e := range g.Ends(v) {
			for _, other := range g.Factor(e).Scope {
				if home[other] == len(trees)+1 {
					count++
				}
			}
		}
		return count
	}
	for root := range home {
		if home[root] != 0 {
			continue
		}
		tree := forest.Tree{{Vertex: root, Parent: -1, Edge: -1}}
		home[root] = len(trees) + 1
		for at := 0; at < len(tree) && scheme != RandomNode; at++ {
			v := tree[at].Vertex
			for _, e := range g.Ends(v) {
				other, _ := g.Across(e)
				joins := len(g.Factor(e).Scope) == 2 && home[other] == 0
				switch scheme {
				case RandomChain:
					joins = joins && other == v+1 && contacts(other) == 1
				case Derandomized:
					joins = joins && len(tree) < largestInduced && contacts(other) == 1
				}
				if joins {
					home[other], tree = home[root], append(tree, forest.Node{Vertex: other, Parent: at, Edge: int(e.Factor)})
				}
			}
		}
		trees = append(trees, tree)
	}
	return trees
}
