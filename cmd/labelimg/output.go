package main

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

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

func (j *job) createOutputs() (err error) {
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
