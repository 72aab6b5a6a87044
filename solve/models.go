package solve

import (
	"math"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/solve/trws"
)

// solveModel runs the chosen solver on the run's problem, stated as a model.
func (r *Run) solveModel(model *mrf.Model) error {
	reduction := mrf.Simplify(model)
	if reduction == nil {
		r.offer(make(mrf.Labeling, model.Variables()))
		r.raise(math.Inf(1))
		return nil
	}
	inner := r.within(reduction.Model, reduction.Lift)
	inner.Drive(string(TRWS), trws.New(mrf.NewDual(reduction.Model), r.settings.Threads), Patience{Steps: 10, Gain: 1e-4})
	return nil
}
