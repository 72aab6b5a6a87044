package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/term"

	"github.com/labelimg/labelimg/format/npy"
	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/internal/safefile"
	"github.com/labelimg/labelimg/picture"
)

// An output is a file that a job writes.
type output struct {
	name, extension string
	w               io.Writer
	file            *safefile.File // or else
	stdout          *bufio.Writer
	pages           pictures.Writer
}

func (o *output) Write(data []byte) (int, error) {
	n, err := o.w.Write(data)
	return n, o.explain(err)
}

func (o *output) explain(err error) error {
	switch {
	case err == nil:
		return nil
	case o.file == nil:
		return fileError{fmt.Errorf("cannot write to standard output: %w", err)}
	}
	return fileError{err}
}

func (o *output) discard() {
	if o.file != nil {
		o.file.Discard()
	}
}

func anyFile(string) error { return nil }

func pictureFile(extension string) error {
	_, err := pictures.FormatOf(extension)
	return err
}

func oneOf(extensions ...string) fileCheck {
	return func(extension string) error {
		if !slices.Contains(extensions, extension) {
			return fmt.Errorf("the extension %q is not one of %s", extension, listed(extensions))
		}
		return nil
	}
}

// sameKind keeps a picture's format where that loses nothing, and otherwise picks PNG.
func sameKind(input string) string {
	if f, err := pictures.FormatOf(filepath.Ext(input)); err == nil && f.Exact() {
		return strings.ToLower(filepath.Ext(input))
	}
	return string(pictures.PNG)
}

// stem returns a file name without its extension, and without .gz after that.
func stem(name string) string {
	name = strings.TrimSuffix(name, ".gz")
	return strings.TrimSuffix(name, filepath.Ext(name))
}

// checks returns the flags that name outputs, with what each accepts.
func (cmd *command) checks() map[string]fileCheck {
	checks := map[string]fileCheck{}
	if cmd.solves {
		checks["report"], checks["labels-out"] = anyFile, oneOf(".npy", ".png", ".tif", ".tiff")
		checks["trace"], checks["plot"] = anyFile, oneOf(".png", ".svg")
	}
	maps.Copy(checks, cmd.outputs)
	return checks
}

// plan returns the outputs that the flags ask for, not yet created.
func (j *job) plan() (map[string]*output, error) {
	planned, taken := map[string]*output{}, map[string]string{}
	for _, flag := range slices.Sorted(maps.Keys(j.command.checks())) {
		out := j.name(flag)
		if out == nil {
			continue
		}
		if err := j.command.checks()[flag](out.extension); err != nil {
			return nil, usagef("--%s %s: %v", flag, out.name, err)
		}
		place, _ := filepath.Abs(out.name)
		if other := taken[place]; other != "" && out.name != os.DevNull {
			return nil, usagef("--%s and --%s would both write %s", other, flag, shown(out.name, "to standard output"))
		}
		planned[flag], taken[place] = out, flag
	}
	return planned, nil
}

// name returns the output for one flag, or nil if there is none.
func (j *job) name(flag string) *output {
	name := j.flags.String(flag)
	extension := strings.ToLower(filepath.Ext(name))
	if flag != "output" {
		if name == "" {
			return nil
		}
		return &output{name: name, extension: cmp.Or(extension, map[bool]string{true: ".npy", false: ".png"}[flag == "labels-out"])}
	}
	if chosen := strings.TrimPrefix(strings.ToLower(j.flags.String("format")), "."); chosen != "" {
		extension = "." + chosen
	}
	extension = cmp.Or(extension, j.command.extension(j.input))
	if name == "" && j.input != "-" && j.command.suffix != "" {
		name = stem(j.input) + "." + j.command.suffix + extension
	}
	return &output{name: cmp.Or(name, "-"), extension: extension}
}

func (j *job) createOutputs() (err error) {
	if _, err := os.Stat(j.input); j.input != "-" && err != nil { // the likelier mistake comes first
		_, err = j.open(j.input)
		return err
	}
	if j.outputs, err = j.plan(); err != nil {
		return err
	}
	for _, flag := range slices.Sorted(maps.Keys(j.outputs)) {
		out := j.outputs[flag]
		if out.name != "-" {
			if out.file, err = safefile.Create(out.name); err != nil {
				return fileError{err}
			}
			out.w = out.file
			continue
		}
		if pictureFile(out.extension) == nil && flag != "report" && flag != "trace" && term.IsTerminal(int(os.Stdout.Fd())) {
			return usagef("a picture cannot be written to a terminal; use -o FILE or a pipe")
		}
		out.stdout = bufio.NewWriter(os.Stdout)
		out.w = out.stdout
	}
	return nil
}

// commit names the outputs once all are whole. The result comes last, so where
// it exists, the others do.
func (j *job) commit() error {
	order := slices.Sorted(maps.Keys(j.outputs))
	if i := slices.Index(order, "output"); i >= 0 {
		order = append(slices.Delete(order, i, i+1), "output")
	}
	for _, flag := range order {
		out := j.outputs[flag]
		finish := out.stdout.Flush
		if out.file != nil {
			finish = out.file.Finish
		}
		if err := out.explain(finish()); err != nil {
			return err
		}
	}
	for _, flag := range order {
		if out := j.outputs[flag]; out.file != nil {
			if err := out.explain(out.file.Commit()); err != nil {
				return err
			}
		}
	}
	return nil
}

// writePage adds a page to the output that a flag names, if there is one. Only then is the page made.
func (j *job) writePage(flag string, pages int, page func(pictures.Format) *picture.Picture) error {
	out := j.outputs[flag]
	if out == nil {
		return nil
	}
	format, err := pictures.FormatOf(out.extension)
	if err == nil && out.pages == nil {
		out.pages, err = format.NewWriter(out, pages, j.settings.Threads)
	}
	if err == nil {
		err = out.pages.Write(page(format))
	}
	return blame(out.name, err)
}

func (j *job) usesStdout() bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(j.outputs)), func(out *output) bool { return out.name == "-" })
}

// writeLabels adds a page of label numbers to an output. A list of labels has height 0.
func (j *job) writeLabels(flag string, labels []int32, width, height, pages int) error {
	if out := j.outputs[flag]; out != nil && height == 0 {
		if out.extension != ".npy" {
			return usagef("these labels are a list, not a picture; write them as .npy")
		}
		return npy.Write(out, picture.Slice[int32](labels), len(labels))
	}
	return j.writePage(flag, pages, func(format pictures.Format) *picture.Picture {
		if format == pictures.NPY {
			return &picture.Picture{Width: width, Height: height, Channels: len(labels) / width / height, Samples: picture.Slice[int32](labels)}
		}
		return picture.FromLabels(labels, width, height)
	})
}
