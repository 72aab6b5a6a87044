// Package input finds and opens the files that a job reads. Its errors name them.
package input

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/labelimg/labelimg/format/npy"
	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/format/text"
	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/job/internal/fault"
	"github.com/labelimg/labelimg/picture"
)

// An Opener opens files, and keeps them open until it is closed. The name "-" is standard input.
type Opener struct {
	// Context ends the wait for a pipe.
	Context   context.Context
	MaxMemory int64
	// Outputs names the files that will be written, and so must not be read.
	Outputs []string

	opened []*os.File
}

// Open returns a file's contents. A pipe is read into memory.
func (o *Opener) Open(name string) (*io.SectionReader, error) {
	file := os.Stdin
	if name != "-" {
		var err error
		if file, err = os.Open(name); err != nil {
			if about := (*fs.PathError)(nil); errors.As(err, &about) {
				err = about.Err
			}
			return nil, fault.In(name, err)
		}
		o.opened = append(o.opened, file)
	}
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, fault.In(name, err)
	case info.IsDir():
		return nil, fault.In(name, errors.New("it is a folder"))
	case !info.Mode().IsRegular():
		data, err := o.drain(file)
		return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), fault.In(name, err)
	}
	for _, output := range o.Outputs {
		if existing, err := os.Stat(output); err == nil && os.SameFile(info, existing) {
			return nil, fault.Named(fault.Usage("%s is an input, and an input is never overwritten", output))
		}
	}
	return io.NewSectionReader(file, 0, info.Size()), nil
}

// drain reads a pipe to its end, or until the context ends.
func (o *Opener) drain(pipe io.Reader) ([]byte, error) {
	const growth = 4 // the buffer's doubling, and room for the work itself
	var data bytes.Buffer
	done, limit := make(chan error, 1), o.MaxMemory
	go func() {
		_, err := data.ReadFrom(io.LimitReader(pipe, memory.Limit(limit)/growth+1))
		done <- errors.Join(err, memory.Check("reading this pipe", float64(growth*data.Len()), limit))
	}()
	select {
	case err := <-done:
		return data.Bytes(), err
	case <-o.Context.Done():
		return nil, context.Cause(o.Context)
	}
}

// Close closes the files that were opened so far.
func (o *Opener) Close() {
	for _, file := range o.opened {
		_ = file.Close() // it was only read
	}
	o.opened = nil
}

// Text reads a text file.
func (o *Opener) Text(name string) ([]byte, error) {
	file, err := o.Open(name)
	if err != nil {
		return nil, err
	}
	data, err := text.Read(file, o.MaxMemory)
	return data, fault.In(name, err)
}

// Picture reads a file that must have one page.
func (o *Opener) Picture(name string) (*picture.Picture, error) {
	file, err := o.Open(name)
	if err != nil {
		return nil, err
	}
	p, err := o.PictureIn(file)
	return p, fault.In(name, err)
}

// PictureIn is Picture for a file that is open.
func (o *Opener) PictureIn(file *io.SectionReader) (*picture.Picture, error) {
	stack, err := pictures.Open(file, o.MaxMemory)
	if err != nil {
		return nil, err
	}
	if stack.Pages() > 1 {
		return nil, errors.New("it has several pages, and one picture is needed here")
	}
	return stack.Page(0)
}

// Pages counts a picture's pages. Without axes it decodes none.
func (o *Opener) Pages(name, axes string) (int, error) {
	file, err := o.Open(name)
	if err != nil {
		return 0, err
	}
	if axes != "" {
		v, err := o.Array(file, axes)
		if err != nil {
			return 0, fault.In(name, err)
		}
		return v.Size.Z, nil
	}
	stack, err := pictures.Open(file, o.MaxMemory)
	if err != nil {
		return 0, fault.In(name, err)
	}
	return stack.Pages(), nil
}

// Regular reports whether a name is that of a file that can be read more than once.
func Regular(name string) bool {
	info, err := os.Stat(name)
	return name != "-" && err == nil && info.Mode().IsRegular()
}

// IsArray reports whether a file is NumPy's.
func IsArray(file *io.SectionReader) bool {
	start := make([]byte, len(npy.Magic))
	_, _ = file.ReadAt(start, 0) // a short file does not match
	return string(start) == npy.Magic
}
