package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"gonum.org/v1/gonum/floats"

	"github.com/labelimg/labelimg/format/npy"
	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/format/text"
	"github.com/labelimg/labelimg/format/uai"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
)

func solveCommand() *command {
	return &command{
		name: "solve", arguments: "MODEL", usage: "minimise a UAI model or a cost volume",
		description: `MODEL is a .uai or .LG file, which may be gzipped, or a .npy array of costs,
height x width x labels, to which a penalty between neighbours is added.

Examples:
  labelimg solve model.uai --gap 0 -o out.mpe
  labelimg solve network.uai --evidence network.evid
  labelimg solve model.LG --solver bundle --plot convergence.png
  labelimg solve costs.npy --prior linear --truncate 3 --weight 0.5 -o labels.png`,
		flags: slices.Concat([]cli.Flag{
			option(modelHeading, "entries", "what the model's numbers are: `KIND` = cost, probability or log (default: by the extension)"),
			option(modelHeading, "evidence", "fix the variables that `FILE` lists"),
			option(modelHeading, "edge-weights", "multiply each penalty by its entry in `FILE`: .npy, 2 x height x width, to the right and then down"),
			option(outputHeading, "evaluate", "print the energy of the labels in `FILE` beside our bound"),
		}, smoothingFlags()),
		solves: true, suffix: "solved", reads: []string{".uai", ".lg", ".npy"},
		extension: func(input string) string {
			return map[bool]string{true: ".npy", false: ".mpe"}[strings.EqualFold(filepath.Ext(input), ".npy")]
		},
		outputs: map[string]fileCheck{"output": oneOf(".mpe", ".txt", ".sol", ".npy", ".png", ".tif", ".tiff")},
		prepare: prepareSolve,
	}
}

func prepareSolve(f *flagReader) func(*job) error {
	entries, penalty := choice(f, "entries", uai.Cost, uai.Probability, uai.Log), f.penalty()
	weight, neighbors := f.nonNegative("weight"), f.neighbors()
	return func(j *job) error {
		file, err := j.open(j.input)
		if err != nil {
			return err
		}
		if !isArray(file) {
			return solveModel(j, file, entries)
		}
		if err := j.refuse("a cost volume", "evidence"); err != nil {
			return err
		}
		g, err := readVolume(j, file, cmp.Or(entries, uai.Cost))
		if err != nil {
			return err
		}
		g.Penalty, g.Weight, g.Neighbors, g.Threads = penalty, valueOf(cmp.Or(weight, new(1.0))), neighbors, j.settings.Threads
		if err := solveAndWrite(j, g, g.Pixels(), func(int) int { return g.Labels }, g.Width, g.Height); err != nil {
			return err
		}
		if entries == "" && addsUpToOne(g) {
			j.warn("each pixel's entries add up to 1, as probabilities do, but were taken as costs; see --entries")
		}
		setting(j, "prior", cmp.Or(penalty.Shape, mrf.Potts))
		setting(j, "weight", g.Weight)
		setting(j, "truncate", cmp.Or(penalty.Truncate, math.Inf(1)))
		setting(j, "neighbors", cmp.Or(neighbors, 4))
		return nil
	}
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

func isArray(file *io.SectionReader) bool {
	start := make([]byte, len(npy.Magic))
	_, _ = file.ReadAt(start, 0) // a short file does not match
	return string(start) == npy.Magic
}

func solveModel(j *job, file *io.SectionReader, entries uai.Entries) error {
	if err := j.refuse("a UAI model", "prior", "truncate", "weight", "neighbors", "edge-weights"); err != nil {
		return err
	}
	if entries == "" {
		if entries = uai.Probability; strings.EqualFold(filepath.Ext(strings.TrimSuffix(j.input, ".gz")), ".lg") {
			entries = uai.Log
		}
	}
	data, err := text.Read(file, j.settings.MaxMemory)
	if err != nil {
		return err
	}
	model, err := uai.Read(data, entries, j.settings.MaxMemory)
	if err != nil {
		return err
	}
	if name := j.flags.String("evidence"); name != "" {
		if data, err = j.readText(name); err == nil {
			err = uai.ApplyEvidence(model, data)
		}
		if err != nil {
			return blame(name, err)
		}
	}
	if err := solveAndWrite(j, model, model.Variables(), model.Labels, model.Variables(), 0); err != nil {
		return err
	}
	setting(j, "entries", entries)
	return nil
}

func readVolume(j *job, file *io.SectionReader, entries uai.Entries) (*potts.Grid, error) {
	costs, shape, err := readFloats(j, file)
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
	name := j.flags.String("edge-weights")
	if err != nil || name == "" {
		return g, err
	}
	if file, err = j.open(name); err != nil {
		return nil, err
	}
	weights, shape, err := readFloats(j, file)
	if err == nil && (len(shape) != 3 || (shape[0] != 2 && shape[0] != 4) || shape[1] != g.Height || shape[2] != g.Width) {
		err = fmt.Errorf("the shape is %v, and edge weights for this volume are [2 %d %d]", shape, g.Height, g.Width)
	}
	g.EdgeWeights = slices.Collect(slices.Chunk(weights, g.Pixels()))
	return g, blame(name, err)
}

func readFloats(j *job, file *io.SectionReader) (values []float64, shape []int, err error) {
	array, err := npy.Open(file, j.settings.MaxMemory)
	if err != nil {
		return nil, nil, err
	}
	values, err = array.Floats()
	return values, array.Shape, err
}

// solveAndWrite solves a problem whose labels have a width and a height, or height 0 if they are a list.
func solveAndWrite(j *job, problem mrf.Problem, variables int, labelsOf func(v int) int, width, height int) error {
	theirs, err := readEvaluated(j, variables, labelsOf, height)
	if err != nil {
		return err
	}
	result, err := solve.Solve(j.ctx, problem, j.settings)
	if err != nil {
		return err
	}
	if j.record(result); !result.Feasible {
		j.warn("no feasible labeling was found, and none was proved impossible; the one written is forbidden")
	}
	if theirs != nil {
		energy := problem.Energy(theirs)
		j.report.Evaluated = new(number(energy))
		where := os.Stdout
		if j.usesStdout() {
			where = os.Stderr
		}
		_, err = fmt.Fprintf(where, "energy %s lower_bound %s gap %s\n", formatNumber(energy), formatNumber(result.LowerBound), formatNumber(solve.RelativeGap(energy, result.LowerBound)))
	}
	if out := j.outputs["output"]; pictureFile(out.extension) != nil {
		err = errors.Join(err, uai.WriteSolution(out, result.Labels))
	} else {
		err = errors.Join(err, j.writeLabels("output", result.Labels, width, height, 1))
	}
	return errors.Join(err, j.writeLabels("labels-out", result.Labels, width, height, 1))
}

// readEvaluated returns the labels that --evaluate names, or nil.
func readEvaluated(j *job, variables int, labelsOf func(v int) int, height int) (labels mrf.Labeling, err error) {
	name := j.flags.String("evaluate")
	if name == "" {
		return nil, nil
	}
	var p *picture.Picture
	if p, err = j.readPicture(name); errors.Is(err, pictures.ErrUnknown) {
		var data []byte
		if data, err = j.readText(name); err == nil {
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
	return labels, blame(name, err)
}
