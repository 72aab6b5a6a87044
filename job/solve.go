package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/labelimg/labelimg/format/npy"
	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/format/text"
	"github.com/labelimg/labelimg/format/uai"
	"github.com/labelimg/labelimg/job/internal/fault"
	"github.com/labelimg/labelimg/job/internal/input"
	"github.com/labelimg/labelimg/job/internal/output"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
)

// SolveOptions say how to read a model, and what to add to an array of costs.
type SolveOptions struct {
	// Entries says what the numbers are. By default they are costs in an array, logarithms in a .LG file, and otherwise probabilities.
	Entries uai.Entries
	// EvidenceFile lists the variables of a UAI model that are fixed.
	EvidenceFile string
	// Evaluate names a file of labels, whose energy goes into the report.
	Evaluate string

	// Penalty is on the labels of an array's neighbours, and Weight multiplies it. Nil means 1.
	Penalty mrf.Penalty
	Weight  *float64
	// Neighbors is 4 or 8. Zero means 4.
	Neighbors int
	// EdgeWeightFile is an array of a further factor for each direction and pixel.
	EdgeWeightFile string

	solve.Settings
}

// Solve minimises UAI models, and .npy arrays of costs with a penalty between neighbours.
func Solve(ctx context.Context, files Files, options SolveOptions) (Result, error) {
	c := command{
		name: "solve", suffix: "solved", reads: []string{".uai", ".lg", ".npy"},
		extension: func(name string) string {
			if strings.EqualFold(filepath.Ext(name), ".npy") {
				return ".npy"
			}
			return ".mpe"
		},
		outputs:  destinations{output.Result: {files.Output, oneOf(".mpe", ".txt", ".sol", ".npy", ".png", ".tif", ".tiff")}}.solving(files),
		settings: options.Settings, work: options.run,
	}
	return c.run(ctx, files)
}

func (o SolveOptions) run(t *task) error {
	file, err := t.in.Open(t.input)
	if err != nil {
		return err
	}
	if !input.IsArray(file) {
		return o.solveModel(t, file)
	}
	if err := (given{"evidence": o.EvidenceFile != ""}).refuse("a cost volume"); err != nil {
		return err
	}
	g, err := o.readVolume(t, file, cmp.Or(o.Entries, uai.Cost))
	if err != nil {
		return err
	}
	g.Penalty, g.Weight, g.Neighbors, g.Threads = o.Penalty, *cmp.Or(o.Weight, new(1.0)), o.Neighbors, t.settings.Threads
	if err := o.solveAndWrite(t, g, g.Pixels(), func(int) int { return g.Labels }, g.Width, g.Height); err != nil {
		return err
	}
	if o.Entries == "" && addsUpToOne(g) {
		t.report.warn("each pixel's entries add up to 1, as probabilities do, but were taken as costs; see --entries")
	}
	t.report.note("prior", cmp.Or(o.Penalty.Shape, mrf.Potts))
	t.report.note("weight", g.Weight)
	t.report.note("truncate", cmp.Or(o.Penalty.Truncate, math.Inf(1)))
	t.report.note("neighbors", cmp.Or(o.Neighbors, 4))
	return nil
}

// addsUpToOne looks at a few pixels of a volume.
func addsUpToOne(g *potts.Grid) bool {
	costs := make([]float64, g.Labels)
	for pixel := 0; pixel < g.Pixels(); pixel += 1 + g.Pixels()/50 {
		if g.Data.Costs([]int32{int32(pixel)}, costs); math.Abs(floats.Sum(costs)-1) > 1e-3 || floats.Min(costs) < 0 {
			return false
		}
	}
	return true
}

func (o SolveOptions) solveModel(t *task, file *io.SectionReader) error {
	idle, entries := priorGiven(o.Penalty, o.Weight), o.Entries
	idle["neighbors"], idle["edge-weights"] = o.Neighbors != 0, o.EdgeWeightFile != ""
	if err := idle.refuse("a UAI model"); err != nil {
		return err
	}
	if entries == "" {
		if entries = uai.Probability; strings.EqualFold(filepath.Ext(strings.TrimSuffix(t.input, ".gz")), ".lg") {
			entries = uai.Log
		}
	}
	data, err := text.Read(file, t.settings.MaxMemory)
	if err != nil {
		return err
	}
	model, err := uai.Read(data, entries, t.settings.MaxMemory)
	if err != nil {
		return err
	}
	if name := o.EvidenceFile; name != "" {
		if data, err = t.in.Text(name); err == nil {
			err = uai.ApplyEvidence(model, data)
		}
		if err != nil {
			return fault.In(name, err)
		}
	}
	if err := o.solveAndWrite(t, model, model.Variables(), model.Labels, model.Variables(), 0); err != nil {
		return err
	}
	t.report.note("entries", entries)
	return nil
}

func (o SolveOptions) readVolume(t *task, file *io.SectionReader, entries uai.Entries) (*potts.Grid, error) {
	costs, shape, err := readFloats(t, file)
	if err != nil {
		return nil, err
	}
	if len(shape) != 3 {
		return nil, fmt.Errorf("a cost volume is height x width x labels, and this array's shape is %v", shape)
	}
	for i := 0; i < len(costs) && entries != uai.Cost; i++ {
		if entries == uai.Probability {
			costs[i] = math.Log(costs[i])
		}
		costs[i] = -costs[i]
	}
	g, err := potts.NewGrid(shape[1], shape[0], shape[2], costs)
	name := o.EdgeWeightFile
	if err != nil || name == "" {
		return g, err
	}
	if file, err = t.in.Open(name); err != nil {
		return nil, err
	}
	weights, shape, err := readFloats(t, file)
	if err == nil && (len(shape) != 3 || (shape[0] != 2 && shape[0] != 4) || shape[1] != g.Height || shape[2] != g.Width) {
		err = fmt.Errorf("the shape is %v, and edge weights for this volume are [2 %d %d]", shape, g.Height, g.Width)
	}
	g.EdgeWeights = slices.Collect(slices.Chunk(weights, g.Pixels()))
	return g, fault.In(name, err)
}

func readFloats(t *task, file *io.SectionReader) (values []float64, shape []int, err error) {
	array, err := npy.Open(file, t.settings.MaxMemory)
	if err != nil {
		return nil, nil, err
	}
	values, err = array.Floats()
	return values, array.Shape, err
}

// solveAndWrite solves a problem whose labels have a width and a height, or height 0 if they are a list.
func (o SolveOptions) solveAndWrite(t *task, problem mrf.Problem, variables int, labelsOf func(v int) int, width, height int) error {
	theirs, err := readEvaluated(t, o.Evaluate, variables, labelsOf, height)
	if err != nil {
		return err
	}
	result, err := solve.Solve(t.ctx, problem, t.settings)
	if err != nil {
		return err
	}
	if t.record(result, 1); !result.Feasible {
		t.report.warn("no feasible labeling was found, and none was proved impossible; the one written is forbidden")
	}
	if theirs != nil {
		t.report.Evaluated = new(problem.Energy(theirs))
	}
	if out := t.out[output.Result]; pictureFile(out.Extension) != nil {
		err = errors.Join(err, uai.WriteSolution(out, result.Labels))
	} else {
		err = errors.Join(err, t.writeLabels(output.Result, result.Labels, width, height, 1))
	}
	return errors.Join(err, t.writeLabels(output.Labels, result.Labels, width, height, 1))
}

// readEvaluated returns the labels that --evaluate names, or nil.
func readEvaluated(t *task, name string, variables int, labelsOf func(v int) int, height int) (labels mrf.Labeling, err error) {
	if name == "" {
		return nil, nil
	}
	var p *picture.Picture
	if p, err = t.in.Picture(name); errors.Is(err, pictures.ErrUnknown) {
		var data []byte
		if data, err = t.in.Text(name); err == nil {
			labels, err = uai.ReadSolution(data, variables)
		}
		p = &picture.Picture{Samples: picture.Slice[int32](labels)}
	}
	if err == nil && p.Samples.Len() != variables {
		err = fmt.Errorf("it has %d labels for %d variables", p.Samples.Len(), variables)
	}
	if err == nil && height > 0 && p.Height > 1 && p.Height != height {
		err = fmt.Errorf("it has %d rows, and the cost volume %d", p.Height, height)
	}
	labels = make(mrf.Labeling, variables)
	for v := 0; v < variables && err == nil; v++ {
		label := p.Samples.At(v)
		if labels[v] = int32(label); label < 0 || label >= float64(labelsOf(v)) || label != math.Trunc(label) {
			err = fmt.Errorf("variable %d has labels 0 to %d, not %g", v, labelsOf(v)-1, label)
		}
	}
	return labels, fault.In(name, err)
}
