package job

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/job/internal/fault"
	"github.com/labelimg/labelimg/job/internal/input"
	"github.com/labelimg/labelimg/job/internal/output"
)

// A destination is the name that the caller gave an output, if any, and a check of its extension.
type destination struct {
	name  string
	check func(extension string) error
}

type destinations map[output.Role]destination

// solving adds the outputs that every command with a solver has.
func (d destinations) solving(files Files) destinations {
	all := destinations{
		output.Labels: {files.LabelsOut, labelFile}, output.Report: {files.Report, anyFile},
		output.Trace: {files.Trace, anyFile}, output.Plot: {files.Plot, drawingFile},
	}
	maps.Copy(all, d)
	return all
}

// refuseOthers returns an error if the files name an output that is not among these.
func (d destinations) refuseOthers(files Files, command string) error {
	others := given{}
	for role, wanted := range (destinations{}).solving(files) {
		others[string(role)] = wanted.name != d[role].name
	}
	return others.refuse(command)
}

var (
	labelFile   = oneOf(".npy", ".png", ".tif", ".tiff")
	floatFile   = oneOf(".npy", ".tif", ".tiff")
	drawingFile = oneOf(".png", ".svg")
)

func anyFile(string) error { return nil }

func pictureFile(extension string) error {
	_, err := pictures.FormatOf(extension)
	return err
}

func oneOf(extensions ...string) func(string) error {
	return func(extension string) error {
		if !slices.Contains(extensions, extension) {
			return fmt.Errorf("the extension %q is not one of %s", extension, strings.Join(extensions, ", "))
		}
		return nil
	}
}

func always(extension string) func(*task) string { return func(*task) string { return extension } }

// sameKind keeps a picture's format where that loses nothing, and otherwise picks PNG.
func sameKind(t *task) string {
	if f, err := pictures.FormatOf(filepath.Ext(t.input)); err == nil && f.Exact() {
		return strings.ToLower(filepath.Ext(t.input))
	}
	return pngUnlessStack(t)
}

func pngUnlessStack(t *task) string {
	pages := 0
	if input.Regular(t.input) && t.part == nil {
		probe := input.Opener{MaxMemory: t.settings.MaxMemory}
		pages, _ = probe.Pages(t.input, t.files.Axes) // any error shows later, when it is read
		probe.Close()
	}
	if t.part != nil || pages > 1 {
		return string(pictures.TIFF)
	}
	return string(pictures.PNG)
}

// stem returns a file name without its extension, and without .gz after that.
func stem(name string) string {
	name = strings.TrimSuffix(name, ".gz")
	return strings.TrimSuffix(name, filepath.Ext(name))
}

// tagged puts a word before a name's extension.
func tagged(name, word string) string {
	return strings.TrimSuffix(name, filepath.Ext(name)) + "." + word + filepath.Ext(name)
}

// plan returns the task's outputs, not yet created.
func (t *task) plan() (output.Set, error) {
	planned, taken := output.Set{}, map[string]output.Role{}
	for _, role := range slices.Sorted(maps.Keys(t.outputs)) {
		file := t.fileFor(role)
		if file == nil {
			continue
		}
		if err := t.outputs[role].check(file.Extension); err != nil {
			return nil, fault.Usage("--%s %s: %v", role, file.Name, err)
		}
		place, _ := filepath.Abs(file.Name)
		if other := taken[place]; other != "" && file.Name == "-" {
			return nil, fault.Usage("--%s and --%s would both write to standard output", other, role)
		} else if other != "" && file.Name != os.DevNull {
			return nil, fault.Usage("--%s and --%s would both write %s", other, role, file.Name)
		}
		planned[role], taken[place] = file, role
	}
	return planned, nil
}

// fileFor returns one output, or nil if it is not wanted. In a batch, the name
// given for a further output becomes the end of each one's: in.denoised.NAME.
func (t *task) fileFor(role output.Role) *output.File {
	name, beside := t.outputs[role].name, stem(t.input)+"."+t.suffix
	if t.files.OutDir != "" {
		beside = filepath.Join(t.files.OutDir, filepath.Base(beside))
	}
	extension := strings.ToLower(filepath.Ext(name))
	switch {
	case role == output.Result:
		if chosen := strings.TrimPrefix(strings.ToLower(t.files.Format), "."); chosen != "" {
			extension = "." + chosen
		}
		if extension == "" {
			extension = t.extension(t)
		}
		if name == "" && t.input != "-" && t.suffix != "" {
			name = beside + extension
		}
	case name == "" || (t.batched && role == output.Report):
		return nil
	case t.batched && (t.part == nil || t.files.OutDir != ""):
		name = beside + "." + strings.TrimPrefix(filepath.Base(name), ".")
	}
	if t.part != nil {
		name = tagged(name, t.part.Tag)
	}
	if role == output.Labels || role == output.Confidence {
		extension = cmp.Or(extension, ".npy")
	}
	return &output.File{Name: cmp.Or(name, "-"), Extension: cmp.Or(extension, ".png")}
}

// checkNames refuses a batch in which two outputs, or an output and an input, are one file.
func checkNames(shared output.Set, tasks []*task) (err error) {
	folders := map[string]string{}
	place := func(name string) string {
		folder, _ := filepath.Abs(filepath.Dir(name))
		if _, known := folders[folder]; !known {
			if folders[folder], _ = filepath.EvalSymlinks(folder); folders[folder] == "" {
				folders[folder] = folder
			}
		}
		return filepath.Join(folders[folder], filepath.Base(name))
	}
	writers := map[string]string{}
	for role, file := range shared {
		writers[place(file.Name)] = "--" + string(role)
	}
	for _, t := range tasks {
		if t.out, err = t.plan(); err != nil {
			return err
		}
		for _, name := range t.out.Names() {
			if other, taken := writers[place(name)]; taken {
				return fault.Usage("%s and %s would both be written to %s", other, t.input, name)
			}
			writers[place(name)] = t.input
		}
	}
	for _, t := range tasks {
		if other, taken := writers[place(t.input)]; taken {
			return fault.Usage("%s would overwrite the input %s", other, t.input)
		}
	}
	return nil
}
