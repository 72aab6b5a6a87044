package job

import (
	"encoding/csv"
	"strconv"

	"github.com/labelimg/labelimg/internal/chart"
	"github.com/labelimg/labelimg/job/internal/output"
	"github.com/labelimg/labelimg/solve"
)

// startTrace records the solver's progress, if an output will need it.
func (t *task) startTrace() {
	if t.out[output.Trace] != nil || t.out[output.Plot] != nil {
		callers := t.settings.Observe
		t.trace = []solve.Progress{}
		t.settings.Observe = func(at solve.Progress) {
			if t.trace = append(t.trace, at); callers != nil {
				callers(at)
			}
		}
	}
}

func (t *task) writeTrace() error {
	out := t.out[output.Trace]
	if out == nil {
		return nil
	}
	rows := [][]string{{"iteration", "seconds", "method", "energy", "lower_bound", "gap", "inner", "a", "b"}}
	for _, at := range t.trace {
		rows = append(rows, []string{
			strconv.Itoa(at.Iteration), formatNumber(at.Elapsed.Seconds()), at.Method, formatNumber(at.Energy), formatNumber(at.LowerBound),
			formatNumber(at.Gap), strconv.Itoa(at.Inner), formatNumber(at.A), formatNumber(at.B),
		})
	}
	return csv.NewWriter(out).WriteAll(rows)
}

func (t *task) writePlot() error {
	out := t.out[output.Plot]
	if out == nil {
		return nil
	}
	energy, bound, gap := chart.Line{Name: "energy"}, chart.Line{Name: "lower bound"}, chart.Line{Name: "gap"}
	for _, at := range t.trace {
		energy.Add(at.Elapsed.Seconds(), at.Energy)
		bound.Add(at.Elapsed.Seconds(), at.LowerBound)
		gap.Add(at.Elapsed.Seconds(), at.Gap)
	}
	return chart.Write(out, out.Extension == ".svg",
		chart.Panel{X: "seconds", Y: "energy", Lines: []chart.Line{energy, bound}},
		chart.Panel{X: "seconds", Y: "relative gap", LogY: true, Lines: []chart.Line{gap}})
}
