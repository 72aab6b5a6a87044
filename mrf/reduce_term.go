package mrf

import (
	"math"
	"slices"
)

// A reducedTerm shows a term of the source model to the reduced one. Labels that
// were taken out get an infinite multiplier.
type reducedTerm struct {
	Term
	source      *Model
	kept        [][]int32 // for each slot of the original scope
	scope       []int
	multipliers []float64
	labels      []int32
}

// A renumberedTerm has lost no label.
type renumberedTerm struct {
	Term
	scope []int
}

func (t renumberedTerm) Scope() []int { return t.scope }

func (r *Reduction) term(term Term) Term {
	var scope []int
	size, whole := 0, true
	for _, v := range term.Scope() {
		if r.variable[v] >= 0 {
			scope = append(scope, r.variable[v])
		}
		size += r.source.Labels(v)
		whole = whole && r.variable[v] >= 0 && len(r.kept[v]) == r.source.Labels(v)
	}
	if whole {
		return renumberedTerm{term, scope}
	}
	kept := make([][]int32, len(term.Scope()))
	for slot, v := range term.Scope() {
		kept[slot] = slices.Clone(r.kept[v]) // Reduction.then changes the original
	}
	return &reducedTerm{term, r.source, kept, scope, make([]float64, size), make([]int32, len(term.Scope()))}
}

func (t *reducedTerm) Scope() []int { return t.scope }

func (t *reducedTerm) Cost(labels []int32) float64 {
	for slot, kept := range t.kept {
		if t.labels[slot] = kept[0]; len(kept) > 1 {
			t.labels[slot], labels = kept[labels[0]], labels[1:]
		}
	}
	return t.Term.Cost(t.labels)
}

func (t *reducedTerm) Minimize(multipliers []float64, labels []int32) float64 {
	for i := range t.multipliers {
		t.multipliers[i] = math.Inf(1)
	}
	own := t.multipliers
	for slot, kept := range t.kept {
		if own[kept[0]] = 0; len(kept) > 1 {
			for i, k := range kept {
				own[k] = multipliers[i]
			}
			multipliers = multipliers[len(kept):]
		}
		own = own[t.source.Labels(t.Term.Scope()[slot]):]
	}
	cost := t.Term.Minimize(t.multipliers, t.labels)
	for slot, kept := range t.kept {
		if len(kept) > 1 {
			i, found := slices.BinarySearch(kept, t.labels[slot])
			if !found {
				return math.Inf(1)
			}
			labels[0], labels = int32(i), labels[1:]
		} else if t.labels[slot] != kept[0] {
			return math.Inf(1)
		}
	}
	return cost
}
