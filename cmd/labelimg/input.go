package main

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/format/text"
	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/picture"
)

// open returns a file's contents. A pipe is read into memory.
func (j *job) open(name string) (*io.SectionReader, error) {
	file := os.Stdin
	if name != "-" {
		var err error
		if file, err = os.Open(name); err != nil {
			if about := (*fs.PathError)(nil); errors.As(err, &about) {
				err = about.Err
			}
			return nil, blame(name, err)
		}
		j.opened = append(j.opened, file)
	}
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, blame(name, err)
	case info.IsDir():
		return nil, blame(name, errors.New("it is a folder"))
	}
	for _, out := range j.outputs {
		if existing, err := os.Stat(out.name); err == nil && info.Mode().IsRegular() && os.SameFile(info, existing) {
			return nil, fileError{usagef("%s is an input, and an input is never overwritten", out.name)}
		}
	}
	if info.Mode().IsRegular() {
		return io.NewSectionReader(file, 0, info.Size()), nil
	}
	data, err := j.drain(file)
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), blame(name, err)
}

// drain reads a pipe to its end, or until the user interrupts.
func (j *job) drain(pipe io.Reader) ([]byte, error) {
	const growth = 4 // the buffer's doubling, and room for the work itself
	var data bytes.Buffer
	done := make(chan error, 1)
	go func() {
		_, err := data.ReadFrom(io.LimitReader(pipe, memory.Limit(j.settings.MaxMemory)/growth+1))
		done <- errors.Join(err, memory.Check("reading this pipe", float64(growth*data.Len()), j.settings.MaxMemory))
	}()
	select {
	case err := <-done:
		return data.Bytes(), err
	case <-j.flags.Done():
		return nil, j.interrupted()
	}
}

func (j *job) readText(name string) ([]byte, error) {
	file, err := j.open(name)
	if err != nil {
		return nil, err
	}
	data, err := text.Read(file, j.settings.MaxMemory)
	return data, blame(name, err)
}

func (j *job) openStack(name string) (pictures.Stack, error) {
	file, err := j.open(name)
	if err != nil {
		return nil, err
	}
	stack, err := pictures.Open(file, j.settings.MaxMemory)
	return stack, blame(name, err)
}

// pageCount returns a file's pages, or 0 if it is no picture. Any error shows later, when it is read.
func pageCount(name string) int {
	if info, err := os.Stat(name); err != nil || !info.Mode().IsRegular() {
		return 0
	}
	var j job
	defer j.close()
	stack, err := j.openStack(name)
	if err != nil {
		return 0
	}
	return stack.Pages()
}

// readPicture reads a file that must have one page.
func (j *job) readPicture(name string) (*picture.Picture, error) {
	stack, err := j.openStack(name)
	if err != nil {
		return nil, err
	}
	if stack.Pages() > 1 {
		return nil, blame(name, errors.New("it has several pages, and one picture is needed here"))
	}
	p, err := stack.Page(0)
	return p, blame(name, err)
}
