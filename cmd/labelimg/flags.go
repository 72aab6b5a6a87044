package main

import (
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/job"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/round"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/volume"
)

// flagsFirst moves file names behind the flags, because the library ignores
// flags that follow one.
func flagsFirst(known []cli.Flag, args []string) ([]string, error) {
	var flags, files []string
	named := map[string]cli.Flag{}
	for _, flag := range known {
		for _, name := range flag.Names() {
			named[name] = flag
		}
	}
	for i := 0; i < len(args); i++ {
		arg := args[i]
		if arg == "--" {
			files = append(files, args[i+1:]...)
			break
		}
		if arg == "-" || !strings.HasPrefix(arg, "-") {
			files = append(files, arg)
			continue
		}
		flags = append(flags, arg)
		name, _, hasValue := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		switch {
		case name == "h" || name == "help":
			return []string{"--help"}, nil
		case named[name] == nil:
			return nil, usagef("there is no flag %s here; did you mean %s?", arg, cli.SuggestFlag(known, name, false))
		}
		if _, takesValue := named[name].(*cli.StringFlag); takesValue && !hasValue {
			if i++; i == len(args) {
				return nil, usagef("%s needs a value", arg)
			}
			flags = append(flags, args[i])
		}
	}
	return slices.Concat(flags, []string{"--"}, files), nil
}

// option declares a flag with a value. All values are read as text and parsed
// by flagReader: the library accepts NaN, and reads 010 as octal.
func option(category, name, usage string) cli.Flag {
	return &cli.StringFlag{Category: category, Name: name, Usage: usage, TakesFile: strings.Contains(usage, "`FILE`")}
}

func toggle(category, name, usage string) cli.Flag {
	return &cli.BoolFlag{Category: category, Name: name, Usage: usage, DisableDefaultText: true}
}

// The headings of the help, which sorts them.
const (
	modelHeading  = "Model:"
	outputHeading = "Output:"
	solverHeading = "Solver:"
	volumeHeading = "Volumes:"
	batchHeading  = "Pipelines:"
)

func commonFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Category: outputHeading, Name: "output", Aliases: []string{"o"}, TakesFile: true, Usage: "write the result to `FILE`, in the format of its extension; - is standard output"},
		option(outputHeading, "format", "the result's format `EXT`, such as tif, where no extension gives it"),
		&cli.BoolFlag{Category: outputHeading, Name: "quiet", Aliases: []string{"q"}, Usage: "print only errors", DisableDefaultText: true},
		option(solverHeading, "threads", "use `N` threads (default: every core)"),
		option(solverHeading, "max-memory", "stay within `SIZE`, such as 4GiB; larger pictures go in blocks (default: what the machine, its cgroup and ulimit allow)"),
	}
}

func batchFlags() []cli.Flag {
	return []cli.Flag{
		option(batchHeading, "out-dir", "write the results for several inputs, a folder or @list to `DIR`"),
		toggle(batchHeading, "skip-existing", "leave out the inputs whose results exist"),
		option(batchHeading, "shard", "take the share `K/N` (K from 0) of the inputs, or of one stack's or volume's pages; auto or auto/N on a cluster"),
	}
}

func solverFlags() []cli.Flag {
	return []cli.Flag{
		option(outputHeading, "labels-out", "write the label numbers to `FILE`: .npy, .png or .tif"),
		option(outputHeading, "report", "write the energy, bound and settings to `FILE` as JSON"),
		option(outputHeading, "trace", "write the energy and bound of each iteration to `FILE` as CSV"),
		option(outputHeading, "plot", "draw them in `FILE`: .png or .svg"),
		option(solverHeading, "rounding", "the rounding's `NAME`: "+listed(round.Schemes())),
		option(solverHeading, "solver", "the method's `NAME`: "+listed(solve.Solvers())),
		option(solverHeading, "gap", "stop at the relative gap `G`; 0 asks for a proof (default: 1e-4)"),
		option(solverHeading, "time-limit", "stop after `TIME`, such as 2.5s, and write the best so far"),
		option(solverHeading, "max-iterations", "stop after `N` iterations"),
		option(solverHeading, "seed", "start the random choices from `N` (default: 0)"),
	}
}

func priorFlags() []cli.Flag {
	return []cli.Flag{
		option(modelHeading, "prior", "the `SHAPE` of the penalty on neighbours' labels: auto, potts, linear or quadratic"),
		option(modelHeading, "truncate", "the penalty's ceiling `T`, or inf"),
	}
}

func weightFlag() cli.Flag { return option(modelHeading, "weight", "multiply the penalty by `W`") }

// layoutFlags say what a file's axes are.
func layoutFlags() []cli.Flag {
	return []cli.Flag{
		option(volumeHeading, "axes", "the `LETTERS` of an array's axes, such as ZCYX, where the file does not say: T, Z, C, Y and X"),
		option(volumeHeading, "spacing", "the distances `Z,Y,X` between voxels, instead of the file's"),
	}
}

func volumeFlags() []cli.Flag {
	return append(layoutFlags(),
		toggle(volumeHeading, "volume", "couple neighbouring pages; an edge weighs less along an axis with a larger spacing"),
		option(modelHeading, "neighbors", "`N` = 4 or 8 neighbours, where a diagonal weighs 1/sqrt(2); or 6 with --volume"),
	)
}

func listed[T ~string](names []T) string {
	words := make([]string, len(names))
	for i, name := range names {
		words[i] = string(name)
	}
	return strings.Join(words, ", ")
}

// A flagReader parses values and remembers the first that is wrong. A flag that
// is absent, or "auto", reads as zero.
type flagReader struct {
	*cli.Context
	set []string // the flags that were given
	err error
	// observe goes into the solver's settings.
	observe func(solve.Progress)
}

func (f *flagReader) fail(name, wanted string) {
	if f.err == nil {
		f.err = usagef("--%s must be %s, not %q", name, wanted, f.String(name))
	}
}

// IsSet is the library's, without its regular expression for each name of each flag.
func (f *flagReader) IsSet(name string) bool { return slices.Contains(f.set, name) }

func (f *flagReader) given(name string) bool { return f.IsSet(name) && f.String(name) != "auto" }

func parseNumber(text string) (float64, bool) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return v, err == nil && v-v == 0
}

func (f *flagReader) number(name, wanted string, valid func(float64) bool) *float64 {
	if !f.given(name) {
		return nil
	}
	v, ok := parseNumber(f.String(name))
	if !ok || !valid(v) {
		f.fail(name, wanted)
		return nil
	}
	return &v
}

func valueOf(v *float64) float64 {
	if v == nil {
		return 0
	}
	return *v
}

func (f *flagReader) nonNegative(name string) *float64 {
	return f.number(name, "a number of at least 0", func(v float64) bool { return v >= 0 })
}

func (f *flagReader) positive(name string) float64 {
	return valueOf(f.number(name, "a number above 0", func(v float64) bool { return v > 0 }))
}

func (f *flagReader) count(name string) int {
	return int(valueOf(f.number(name, "a whole number of at least 1", func(v float64) bool { return v >= 1 && v == math.Trunc(v) && v < 1<<31 })))
}

func choice[T ~string](f *flagReader, name string, choices ...T) T {
	value := T(strings.ToLower(f.String(name)))
	if !f.given(name) {
		return ""
	}
	if !slices.Contains(choices, value) {
		f.fail(name, "one of "+listed(choices))
	}
	return value
}

func (f *flagReader) penalty() mrf.Penalty {
	penalty := mrf.Penalty{Shape: choice(f, "prior", "auto", mrf.Potts, mrf.Linear, mrf.Quadratic), Truncate: math.Inf(1)}
	if !strings.EqualFold(f.String("truncate"), "inf") {
		penalty.Truncate = f.positive("truncate")
	}
	return penalty
}

func (f *flagReader) neighbors() int {
	wanted := "4 or 8"
	if slices.ContainsFunc(f.Command.Flags, func(flag cli.Flag) bool { return flag.Names()[0] == "volume" }) {
		wanted += ", or 6 with --volume"
	}
	return int(valueOf(f.number("neighbors", wanted, func(v float64) bool { return v == 4 || v == 8 || (v == 6 && f.Bool("volume")) })))
}

// spacing leaves it to the job to refuse a distance that is not positive, in a line that names the file.
func (f *flagReader) spacing() *volume.Spacing {
	if !f.given("spacing") {
		return nil
	}
	zyx := parseNumbers(f.String("spacing"), ",")
	if len(zyx) != 3 {
		f.fail("spacing", "three numbers: z,y,x")
		return nil
	}
	return &volume.Spacing{X: zyx[2], Y: zyx[1], Z: zyx[0]}
}

func (f *flagReader) settings() solve.Settings {
	s := solve.Settings{Solver: choice(f, "solver", solve.Solvers()...), Threads: f.count("threads"), MaxIterations: f.count("max-iterations")}
	s.Rounding, s.Observe = choice(f, "rounding", round.Schemes()...), f.observe
	if gap := f.nonNegative("gap"); gap != nil {
		s.Gap, s.Prove = *gap, *gap == 0
	}
	var err error
	if text := f.String("time-limit"); f.given("time-limit") {
		if seconds, ok := parseNumber(text); ok {
			text = strconv.FormatFloat(seconds, 'f', -1, 64) + "s"
		}
		if s.TimeLimit, err = time.ParseDuration(text); err != nil || s.TimeLimit <= 0 {
			f.fail("time-limit", "a positive time such as 2.5s or 10m")
		}
	}
	if f.given("seed") {
		if s.Seed, err = strconv.ParseUint(f.String("seed"), 10, 64); err != nil {
			f.fail("seed", "a whole number of at least 0")
		}
	}
	if f.given("max-memory") {
		if s.MaxMemory, err = memory.Parse(f.String("max-memory")); err != nil {
			f.fail("max-memory", "a size such as 4GiB or 500MB")
		}
	}
	// A job on a cluster may see more cores than it was given.
	for _, variable := range []string{"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"} {
		if cores, err := strconv.Atoi(os.Getenv(variable)); err == nil && s.Threads == 0 {
			s.Threads = max(cores, 0)
		}
	}
	if f.err == nil {
		f.err = s.Validate()
	}
	return s
}

func (f *flagReader) resources() job.Resources {
	s := f.settings()
	return job.Resources{Threads: s.Threads, MaxMemory: s.MaxMemory}
}

func (f *flagReader) files(inputs []string) job.Files {
	return job.Files{
		Inputs: inputs, Axes: f.String("axes"), Spacing: f.spacing(), Output: f.String("output"), Format: f.String("format"),
		LabelsOut: f.String("labels-out"), Report: f.String("report"), Trace: f.String("trace"), Plot: f.String("plot"),
		OutDir: f.String("out-dir"), SkipExisting: f.Bool("skip-existing"), Shard: f.shard(),
	}
}
