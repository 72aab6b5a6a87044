// Package output writes the files of a job, so that they appear whole and together, or not at all.
package output

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

	"golang.org/x/term"

	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/internal/safefile"
	"github.com/labelimg/labelimg/job/internal/fault"
)

// A Role is what a file is for, named like the flag that asks for it.
type Role string

// The roles.
const (
	Result     Role = "output"
	Labels     Role = "labels-out"
	Confidence Role = "confidence"
	Report     Role = "report"
	Trace      Role = "trace"
	Plot       Role = "plot"
	Overlay    Role = "overlay"
	Cutout     Role = "cutout"
	Drawing    Role = "draw"
)

// A File is one output. The name "-" is standard output.
type File struct {
	Name, Extension string

	w      io.Writer
	file   *safefile.File // or else
	stdout *bufio.Writer
	pieces
}

func (f *File) Write(data []byte) (int, error) {
	n, err := f.w.Write(data)
	return n, f.explain(err)
}

func (f *File) explain(err error) error {
	if err != nil && f.file == nil {
		err = fmt.Errorf("cannot write to standard output: %w", err)
	}
	return fault.Named(err)
}

// Format returns the format of a file that holds pictures, and otherwise "".
func (f *File) Format() pictures.Format {
	format, _ := pictures.FormatOf(f.Extension)
	return format
}

// A Set is the outputs of one job.
type Set map[Role]*File

// inOrder lists the roles with the result last, so that where it exists, the others do.
func (s Set) inOrder() []Role {
	roles := slices.Sorted(maps.Keys(s))
	if i := slices.Index(roles, Result); i >= 0 {
		roles = append(slices.Delete(roles, i, i+1), Result)
	}
	return roles
}

// Names lists the files' names.
func (s Set) Names() (names []string) {
	for _, role := range s.inOrder() {
		names = append(names, s[role].Name)
	}
	return names
}

// Exist reports whether all the files are there already.
func (s Set) Exist() bool {
	return !slices.ContainsFunc(s.Names(), func(name string) bool {
		_, err := os.Stat(name)
		return err != nil
	})
}

// Create starts the files, and so finds out at once if one cannot be written.
func (s Set) Create() (err error) {
	for _, role := range s.inOrder() {
		f := s[role]
		if f.Name != "-" {
			if f.file, err = safefile.Create(f.Name); err != nil {
				return fault.Named(err)
			}
			f.w = f.file
			continue
		}
		if f.Format() != "" && role != Report && role != Trace && term.IsTerminal(int(os.Stdout.Fd())) {
			return fault.Usage("a picture cannot be written to a terminal; use -o FILE or a pipe")
		}
		f.stdout = bufio.NewWriter(os.Stdout)
		f.w = f.stdout
	}
	return nil
}

// Commit names the files once all are whole.
func (s Set) Commit() error {
	for _, role := range s.inOrder() {
		f := s[role]
		finish := f.stdout.Flush
		if f.file != nil {
			finish = f.file.Finish
		}
		if err := f.explain(finish()); err != nil {
			return err
		}
	}
	for _, role := range s.inOrder() {
		if f := s[role]; f.file != nil {
			if err := f.explain(f.file.Commit()); err != nil {
				return err
			}
		}
	}
	return nil
}

// Discard removes the files that were not committed. They can then be created anew.
func (s Set) Discard() {
	for _, f := range s {
		if f.file != nil {
			f.file.Discard()
		}
		if f.spool != nil {
			_, _ = f.spool.Close(), os.Remove(f.spool.Name()) // nothing in it is needed any more
		}
		f.pieces = pieces{}
	}
}
