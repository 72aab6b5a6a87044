// Package job runs labelimg's commands over files: single pictures, stacks and
// volumes, batches of them, and a cluster's shares of those.
//
// Each function takes Files, which say what to read and write, and options whose
// zero value is the command's default. Fields are named after the command's flags,
// and errors speak of them by the flags' names. An output appears whole or not at all,
// and an input is never overwritten.
//
// A context that ends while a single input is solved is no error: the best so far is
// written, and the report's Stop says why. A batch writes no such hasty result.
package job

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/job/internal/fault"
	"github.com/labelimg/labelimg/job/internal/input"
	"github.com/labelimg/labelimg/job/internal/naming"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/volume"
)

// Version is labelimg's, as reports give it.
const Version = "0.1.0"

// Files say what a job reads and writes. The name "-" is standard input or output.
type Files struct {
	// Inputs are files, folders, or "@list" for a file of names. A folder, a list or
	// several files make a batch, and so do OutDir, SkipExisting and Shard.
	Inputs []string
	// Dataset is the path of the array in files that have several. Any name can also be written FILE:/PATH.
	Dataset string
	// Raw, if set, describes inputs that have no header.
	Raw *pictures.Raw
	// FollowLinks lets a file refer to those outside its folder.
	FollowLinks bool
	// Axes says what the axes of an array are, such as "ZCYX", where the file does not.
	Axes string
	// Spacing overrides the files' own.
	Spacing *volume.Spacing

	// Output is the result, in the format of its extension. By default it goes beside the input.
	Output string
	// Format is the result's extension, such as "tif", where Output does not give it.
	Format string
	// Compress is for outputs in TIFF and NRRD.
	Compress bool
	// LabelsOut gets the label numbers, Report the reports as lines of JSON, Trace the
	// solver's progress as CSV, and Plot a drawing of that. In a batch, all but Report
	// become the end of each result's name.
	LabelsOut, Report, Trace, Plot string

	// OutDir is the folder for a batch's results.
	OutDir string
	// SkipExisting leaves out the inputs whose outputs exist.
	SkipExisting bool
	// Shard takes a share of the inputs, or of the pages if there is one input. Those
	// of a volume are a run, and are solved with a margin. Convert joins the shards' files.
	Shard Shard

	// Progress, if set, is told how many are done of a batch's inputs, or else of the pages
	// or volumes of the one input. The solver's own progress goes to Settings.Observe,
	// as long as problems are solved one at a time.
	Progress func(done, total int)
	// Finished, if set, gets the report of each input of a batch when that is ready.
	// Neither function is called on two goroutines at once.
	Finished func(Report)
}

// A Shard is one of Count equal shares of the work, numbered from 0. The zero value is all of it.
type Shard struct{ Index, Count int }

func (s Shard) has(i int) bool { return s.Count == 0 || i%s.Count == s.Index }

// Resources limit a job that has no solver, as the same fields of solve.Settings do.
type Resources struct {
	Threads   int
	MaxMemory int64
}

func (r Resources) settings() solve.Settings {
	return solve.Settings{Threads: r.Threads, MaxMemory: r.MaxMemory}
}

// A Result says how a job went.
type Result struct {
	// Reports has one for each input, or share of one, that was dealt with.
	Reports []Report
	// Batch says that a batch was run. Its Reports are there even beside an error, which then names the inputs that failed.
	Batch bool
}

// A command is what one of the package's functions does with its files.
type command struct {
	name string
	// reads lists the extensions of the inputs in a folder. Without any there are no batches.
	reads []string
	// paired says that the inputs are never a batch: any after the first are its partners.
	paired bool
	// joins says that several inputs and one Output make one result.
	joins bool
	// wholeFolders says that a folder is one input.
	wholeFolders bool
	// open returns an input's pages. Without it, shards do not divide one input.
	open func(*task) (*input.Stack, error)
	// couples says that the command can take pages as a volume, and coupled that it was asked to.
	couples, coupled bool
	// suffix marks a result that goes beside its input: in.SUFFIX.png. Without
	// one, the result goes to standard output.
	suffix string
	// extension returns the format of a result that has no name.
	extension func(*task) string
	// hints names the further files that it reads, of which any may be empty.
	hints []string
	// outputs are the files that the command can write.
	outputs  destinations
	settings solve.Settings
	work     func(*task) error
}

var (
	arrayExtensions   = strings.Fields(".npy .npz .h5 .hdf5 .hdf .nxs .mat .nii .hdr .mrc .mrcs .map .ccp4 .rec .st .ali .nrrd .nhdr .zarr")
	pictureExtensions = append(strings.Fields(".png .jpg .jpeg .tif .tiff .btf .stk .bmp .gif .webp .pbm .pgm .ppm .pnm .pfm"), arrayExtensions...)
	rawExtensions     = strings.Fields(".raw .bin .dat .vol .img")
)

// takes reports whether the command reads a file in a folder. It does not read what it wrote there.
func (t *task) takes(name string) bool {
	reads := t.reads
	if t.files.Raw != nil {
		reads = rawExtensions
	}
	return slices.Contains(reads, naming.BareExtension(name)) && !strings.Contains(name, "."+t.suffix+".")
}

// folderFilter returns takes, or nil if folders stay whole.
func (t *task) folderFilter() func(name string) bool {
	if t.wholeFolders {
		return nil
	}
	return t.takes
}

func (c *command) run(ctx context.Context, files Files) (Result, error) {
	if err := errors.Join(c.validate(files), c.settings.Validate()); err != nil {
		return Result{}, err
	}
	t := task{command: c, files: &files, settings: c.settings, outer: ctx}
	inputs, many := files.Inputs, files.OutDir != "" || files.Shard.Count > 0 || files.SkipExisting
	if c.paired && many {
		return Result{}, fault.Usage("a pair of inputs is no batch; name its result with -o")
	}
	if !c.paired {
		opener := t.opener()
		expanded, lists, err := opener.Expand(inputs, t.folderFilter())
		if opener.Close(); err != nil {
			return Result{}, err
		}
		several := lists != nil || len(expanded) > 1
		c.hints = append(c.hints, lists...)
		t.joining = several && c.joins && files.Output != "" && !many
		if t.joining && lists == nil {
			naming.Unglob(expanded)
		}
		inputs, many = expanded, many || (several && !t.joining)
	}
	if many {
		b, err := newBatch(t, inputs)
		if err != nil {
			return Result{}, err
		}
		return b.run()
	}
	t.input, t.partners = inputs[0], inputs[1:]
	if err := t.run(); err != nil {
		return Result{}, err
	}
	return Result{Reports: []Report{t.report}}, nil
}

func (c *command) validate(files Files) error {
	switch s := files.Shard; {
	case len(files.Inputs) == 0:
		return fault.Usage("%s needs an input", c.name)
	case s != Shard{} && (s.Index < 0 || s.Index >= s.Count):
		return fault.Usage("there is no shard %d of %d; they are numbered from 0", s.Index, s.Count)
	}
	if err := pictures.CheckAxes(files.Axes); err != nil {
		return fault.Usage("%v", err)
	}
	if files.Raw != nil {
		if err := files.Raw.Validate(); err != nil {
			return fault.Usage("%v", err)
		}
	}
	if err := (flagsSet{"axes": files.Axes != "", "spacing": files.Spacing != nil}).refuse(c.name); c.open == nil && err != nil {
		return err
	}
	return c.outputs.refuseOthers(files, c.name)
}
