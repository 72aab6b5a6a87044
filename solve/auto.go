package solve

import (
	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/solve/exact"
)

// The operations that the last attempt at a proof may take. Counting them, not
// seconds, keeps results the same on every machine.
const (
	glanceWork  = 1 << 26
	defaultWork = 1 << 28
	proofWork   = 1 << 34
)

// combine is the automatic choice. Each stage runs only if those before left a gap,
// and each costs more than the last.
func (r *Run) combine(dual *mrf.Dual) {
	plain := len(dual.Terms()) == 0
	if plain {
		patience := Patience{Steps: 1, Gain: 1}
		if !dual.Pairwise() && dual.Variables() > 200 { // large factors make a search dear, and elimination is out of reach
			patience = Patience{Steps: 3, Gain: 0.05}
		}
		r.relax(TRWS, dual, patience)
		r.prove(dual, glanceWork)
		r.relax(TRWS, dual, Patience{Steps: 2, Gain: 0.1})
	}
	r.relax(Bundle, dual, Patience{Steps: 3, Gain: 0.005, Ahead: !plain})
	if plain {
		r.prove(dual, glanceWork)
	}
	if plain && !r.Finished() {
		r.Drive("neighbourhoods", exact.NewImprover(dual, r.incumbent, r.settings.Seed, r.tableBytes()), Patience{Steps: 8, Gain: 1e-3})
		r.tighten(dual)
	}
	const mostWithTerms = 400 // variables, beyond which branching on oracles leads nowhere
	switch {
	case !plain && dual.Variables() > mostWithTerms:
	case r.settings.Prove:
		r.prove(dual, proofWork)
	default:
		r.prove(dual, defaultWork)
	}
}

func (r *Run) incumbent() mrf.Labeling { return r.labels }

// tableBytes is what variable elimination may take: a quarter of the memory, as the model needs some too.
func (r *Run) tableBytes() float64 { return float64(min(memory.Limit(r.settings.MaxMemory)/4, 1<<31)) }

func (r *Run) prove(dual *mrf.Dual, work float64) {
	if !r.Finished() && r.labels != nil {
		r.Drive("exact", exact.NewProver(dual, r.incumbent, work, r.tableBytes()), Patience{})
	}
}

// tighten solves the relaxation again with short cycles in it.
func (r *Run) tighten(dual *mrf.Dual) {
	if r.Finished() {
		return
	}
	model, err := exact.Tighten(dual)
	if model == nil || err != nil { // merged costs can pass mrf.MaxCost; the other stages still apply
		return
	}
	if reduction := mrf.Simplify(model); reduction != nil {
		inner := r.within(reduction.Model, func(labels mrf.Labeling) mrf.Labeling { return reduction.Lift(labels)[:dual.Variables()] })
		tight := reduction.Dual(nil)
		inner.Drive("cycles", inner.method(TRWS, tight), Patience{Steps: 3, Gain: 2e-3})
		inner.Drive("cycles", inner.method(Bundle, tight), Patience{Steps: 3, Gain: 2e-3})
	}
}
