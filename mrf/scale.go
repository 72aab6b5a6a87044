package mrf

import (
	"math"
	"slices"
)

// Scale returns a typical difference between the costs within one factor or
// variable, so that step sizes need not depend on the unit of cost. It is a
// median, which costs that stand for "forbidden" do not disturb.
func (m *Model) Scale() float64 {
	const tables, entries = 200, 50
	var differences []float64
	sample := func(table []float64, weight float64) {
		least := Least(table)
		for i := 0; i < len(table); i += len(table)/entries | 1 {
			if d := math.Abs(weight) * (table[i] - least); d > 0 && !math.IsInf(d, 1) {
				differences = append(differences, d)
			}
		}
	}
	for i := 0; i < len(m.factors); i += 1 + len(m.factors)/tables {
		if f := m.factors[i]; f.Penalty != nil {
			sample(f.Table[:min(len(f.Table), 2)], f.Weight)
		} else {
			sample(f.Table, f.Weight)
		}
	}
	for v := 0; v < m.Variables() && len(differences) < entries; v++ {
		sample(m.Unary(v), 1)
	}
	if len(differences) == 0 {
		return 1
	}
	slices.Sort(differences)
	return differences[len(differences)/2]
}
