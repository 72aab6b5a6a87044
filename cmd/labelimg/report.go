package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/round"
	"github.com/labelimg/labelimg/solve"
)

// reportVersion rises when a field of the report changes its meaning. New fields do not raise it.
const reportVersion = 1

// A number is written as null where it is not finite.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsInf(float64(n), 0) || math.IsNaN(float64(n)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// A report is what --report writes.
type report struct {
	FormatVersion int    `json:"format_version"`
	Version       string `json:"version"`
	Command       string `json:"command"`
	Input         string `json:"input"`
	Page          *int   `json:"page,omitempty"`
	Pages         int    `json:"pages,omitempty"`
	Output        string `json:"output"`

	Energy     number     `json:"energy"`
	LowerBound number     `json:"lower_bound"`
	Gap        number     `json:"gap"`
	Optimal    bool       `json:"optimal"`
	Feasible   bool       `json:"feasible"`
	Stop       solve.Stop `json:"stop"`
	Solver     string     `json:"solver"`
	Methods    []string   `json:"methods"`
	Iterations int        `json:"iterations"`
	Seconds    float64    `json:"seconds"`

	Residual  *number `json:"residual,omitempty"`
	Evaluated *number `json:"evaluated_energy,omitempty"`

	Settings map[string]json.RawMessage `json:"settings"`
	Warnings []string                   `json:"warnings,omitempty"`
	// Legend gives the labels of painted strokes.
	Legend []string `json:"legend,omitempty"`
	// Estimated holds the flags that would repeat the run without estimating.
	Estimated []string `json:"estimated,omitempty"`
}

func (j *job) pageNumber() *int {
	if j.page == wholeFile {
		return nil
	}
	return &j.page
}

// record adds a result to the job's report. The results of a stack's pages add up.
func (j *job) record(result solve.Result) {
	s, earlier := j.settings, cmp.Or(j.report, &report{})
	if j.report != nil {
		result = j.total.Plus(result)
	}
	j.total = result
	j.total.Labels = nil
	j.report = &report{
		FormatVersion: reportVersion, Version: version, Command: j.command.name, Input: j.input, Output: j.outputs["output"].name,
		Energy: number(result.Energy), LowerBound: number(result.LowerBound), Gap: number(result.Gap),
		Optimal: result.Optimal, Feasible: result.Feasible, Stop: result.Stop,
		Solver: string(cmp.Or(s.Solver, solve.Auto)), Methods: append([]string{}, result.Methods...), Iterations: result.Iterations,
		Page: j.pageNumber(), Pages: earlier.Pages + 1, Warnings: earlier.Warnings, Residual: earlier.Residual,
		Settings: map[string]json.RawMessage{},
	}
	gap := s.WantedGap()
	if s.Prove {
		gap = 0
	}
	setting(j, "solver", j.report.Solver)
	setting(j, "rounding", cmp.Or(s.Rounding, round.Auto))
	setting(j, "gap", gap)
	setting(j, "threads", parallel.Threads(s.Threads))
	setting(j, "seed", s.Seed)
	if s.TimeLimit > 0 {
		setting(j, "time-limit", s.TimeLimit.Seconds())
	}
}

// warn adds warnings to the report. A stack's pages could repeat one without end.
func (j *job) warn(warnings ...string) {
	const most = 5
	all := slices.Concat(j.report.Warnings, warnings)
	j.report.Warnings = all[:min(len(all), most)]
}

func (j *job) sayWarnings() {
	for _, warning := range j.report.Warnings {
		j.say("labelimg: warning: %s: %s", shown(j.input, "standard input"), warning)
	}
}

type settingValue interface {
	~string | ~float64 | int | uint64 | bool | []float64 | [][]float64
}

// setting notes in the report the value that was used for a flag.
func setting[T settingValue](j *job, flag string, value T) {
	j.report.Settings[strings.ReplaceAll(flag, "-", "_")], _ = json.Marshal(value) // only a number that is not finite fails, and is then null
}

// estimate is setting for a value that we choose unless the user did. The text is how to type it.
func estimate[T settingValue](j *job, flag string, value T, text string) {
	if setting(j, flag, value); j.flags.String(flag) != text && !(&flagReader{Context: j.flags}).fixes(flag) {
		j.report.Estimated = append(j.report.Estimated, "--"+flag, text)
	}
}

// fixes reports whether the user gave a flag's value, rather than a count or nothing.
func (f *flagReader) fixes(flag string) bool {
	_, counted := levelCount(f.String(flag))
	return f.given(flag) && (flag != "levels" || !counted)
}

func estimateNumber(j *job, flag string, value float64) {
	estimate(j, flag, value, formatNumber(value))
}

func estimateName[T ~string](j *job, flag string, value T) { estimate(j, flag, value, string(value)) }

func formatNumber(v float64) string {
	if math.IsInf(v, 1) {
		return "inf"
	}
	return strings.Replace(strconv.FormatFloat(v, 'g', -1, 64), "e+", "e", 1)
}

func (j *job) writeReport() error {
	if j.report == nil {
		return nil
	}
	j.report.Seconds = time.Since(j.started).Seconds()
	out := j.outputs["report"]
	if out == nil {
		return nil
	}
	return json.NewEncoder(out).Encode(j.report)
}

// summarise prints the warnings and the one line that says how the job went.
func (j *job) summarise() {
	r := j.report
	if r == nil {
		return
	}
	j.sayWarnings()
	verdict := fmt.Sprintf("gap %.1e", r.Gap)
	switch {
	case r.Optimal:
		verdict = "optimal"
	case !r.Feasible:
		verdict = "not feasible"
	}
	if r.Stop != solve.GapReached {
		verdict += fmt.Sprintf(" (%s)", r.Stop)
	}
	line := fmt.Sprintf("%s: energy %.8g, bound %.8g, %s, %.2f s", shown(r.Output, "standard output"), r.Energy, r.LowerBound, verdict, r.Seconds)
	if r.Legend != nil {
		line += "; labels " + listed(r.Legend)
	}
	for i, word := range r.Estimated {
		if i == 0 {
			line += "; estimated"
		}
		if strings.Contains(word, "#") { // a shell would see a comment
			word = "'" + word + "'"
		}
		line += " " + word
	}
	j.say("%s", line)
}
