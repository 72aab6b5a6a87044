package main

import (
	"encoding/csv"
	"strconv"

	"github.com/labelimg/labelimg/internal/chart"
	"github.com/labelimg/labelimg/solve"
)

// startTrace records the solver's progress, if an output will need it.
func (j *job) startTrace() {
	if j.outputs["trace"] != nil || j.outputs["plot"] != nil {
		j.trace = []solve.Progress{}
		j.observe(func(at solve.Progress) { j.trace = append(j.trace, at) })
	}
}

func (j *job) writeTrace() error {
	out := j.outputs["trace"]
	if out == nil {
		return nil
	}
	rows := [][]string{{"iteration", "seconds", "method", "energy", "lower_bound", "gap", "inner", "a", "b"}}
	for _, at := range j.trace {
		rows = append(rows, []string{
			strconv.Itoa(at.Iteration), formatNumber(at.Elapsed.Seconds()), at.Method, formatNumber(at.Energy), formatNumber(at.LowerBound),
			formatNumber(at.Gap), strconv.Itoa(at.Inner), formatNumber(at.A), formatNumber(at.B),
		})
	}
	return csv.NewWriter(out).WriteAll(rows)
}

func (j *job) writePlot() error {
	out := j.outputs["plot"]
	if out == nil {
		return nil
	}
	energy, bound, gap := chart.Line{Name: "energy"}, chart.Line{Name: "lower bound"}, chart.Line{Name: "gap"}
	for _, at := range j.trace {
		energy.Add(at.Elapsed.Seconds(), at.Energy)
		bound.Add(at.Elapsed.Seconds(), at.LowerBound)
		gap.Add(at.Elapsed.Seconds(), at.Gap)
	}
	return chart.Write(out, out.extension == ".svg",
		chart.Panel{X: "seconds", Y: "energy", Lines: []chart.Line{energy, bound}},
		chart.Panel{X: "seconds", Y: "relative gap", LogY: true, Lines: []chart.Line{gap}})
}
