package mrf

import "slices"

// Part returns the model of some variables, given in rising order, with their
// shares. A factor that reaches outside must have only one variable inside, which
// gets its Incoming. The part has no constant and no terms.
func (d *Dual) Part(variables []int) *Dual {
	counts := make([]int, len(variables))
	for i, v := range variables {
		counts[i] = d.Labels(v)
	}
	part, incoming := newModel(counts), make([]float64, slices.Max(counts))
	var shares []float64
	for i, v := range variables {
		copy(part.Unary(i), d.Unary(v))
		for _, e := range d.Ends(v) {
			f := *d.Factor(e)
			scope := make([]int, 0, len(f.Scope))
			for _, other := range f.Scope {
				if place, inside := slices.BinarySearch(variables, other); inside {
					scope = append(scope, place)
				}
			}
			if len(scope) == 1 {
				d.Incoming(incoming[:counts[i]], e)
				part.add(Factor{Scope: scope, Table: incoming[:counts[i]], Weight: 1})
			} else if f.Scope = scope; e.Slot == 0 {
				part.factors, shares = append(part.factors, f), append(shares, d.FactorShares(int(e.Factor))...)
			}
		}
	}
	return &Dual{Graph: NewGraph(part), Shares: shares}
}
