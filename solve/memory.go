package solve

import (
	"github.com/labelimg/labelimg/internal/footprint"
	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/round"
)

// spare returns the bytes that the run may still take.
func (r *Run) spare() float64 { return memory.Budget(r.settings.MaxMemory) - r.held }

// need returns the bytes without which a model cannot be solved, its own included.
// Under Auto the stages after the first run only as far as there is room for them.
func (s Settings) need(size footprint.Size) float64 {
	solver := s.Solver
	if solver == Auto && size.Terms > 0 {
		solver = Bundle
	}
	return size.Model() + size.Reduced() + s.methodBytes(solver, size)
}

// methodBytes returns what a method and its rounding add to a reduced model.
func (s Settings) methodBytes(solver Solver, size footprint.Size) (bytes float64) {
	if s.Rounding != round.Auto {
		bytes = size.Rounding()
	}
	switch solver {
	case Bundle:
		return bytes + size.Bundle(s.Bundle.TreeSize)
	case Subgradient:
		return bytes + size.Subgradient()
	case Quadratic:
		return bytes + size.Quadratic()
	}
	return bytes + size.Passing()
}
