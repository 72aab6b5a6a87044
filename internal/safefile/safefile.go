// Package safefile writes files that appear whole or not at all.
package safefile

import (
	"bufio"
	"errors"
	"fmt"
	"hash/fnv"
	"io/fs"
	"os"
	"path/filepath"
	"sync/atomic"
)

// A File is written under a hidden name beside its destination, and takes the
// destination's name on Commit. Devices and pipes are written directly.
type File struct {
	*bufio.Writer
	file        *os.File
	name, final string                // final is empty when writing directly
	failure     atomic.Pointer[error] // of a WriteAt, which leaves a hole
}

// Create starts a file, and so finds out at once if it cannot be written.
//
// The hidden name depends only on the destination. A job that was killed leaves
// it behind, and the next attempt replaces it.
func Create(name string) (*File, error) {
	f := &File{name: name, final: name}
	if target, err := filepath.EvalSymlinks(name); err == nil {
		f.final = target
	}
	old, err := os.Stat(name)
	switch {
	case err == nil && old.IsDir():
		err = errors.New("it is a folder")
	case err == nil && !old.Mode().IsRegular():
		f.final = ""
		f.file, err = os.OpenFile(name, os.O_WRONLY, 0)
	case err == nil || errors.Is(err, fs.ErrNotExist):
		err = f.createHidden(old)
	}
	if err != nil {
		return nil, f.explain(err)
	}
	f.Writer = bufio.NewWriterSize(f.file, 1<<16)
	return f, nil
}

func (f *File) createHidden(old fs.FileInfo) (err error) {
	if old != nil { // renaming would replace a file that is protected
		probe, err := os.OpenFile(f.final, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		_ = probe.Close() // nothing was written
	}
	hash := fnv.New64a()
	hash.Write([]byte(filepath.Base(f.final)))
	hidden := filepath.Join(filepath.Dir(f.final), fmt.Sprintf(".labelimg-%x.part", hash.Sum64()))
	_ = os.Remove(hidden) // usually there is none
	if f.file, err = os.OpenFile(hidden, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err == nil && old != nil {
		_ = f.file.Chmod(old.Mode().Perm()) // not every file system has permissions
	}
	return err
}

// Finish writes out what is buffered. After it, only renaming is left to fail.
func (f *File) Finish() error {
	err := f.Flush()
	if failure := f.failure.Load(); failure != nil {
		err = *failure
	}
	if f.final != "" && err == nil {
		// Another job with the same destination may have taken the hidden name.
		ours, errOurs := f.file.Stat()
		named, errNamed := os.Stat(f.file.Name())
		if errOurs != nil || errNamed != nil || !os.SameFile(ours, named) {
			f.final, err = "", errors.New("another job is writing it too")
		}
	}
	if closed := f.file.Close(); err == nil {
		err = closed
	}
	return f.explain(err)
}

// Commit gives a finished file its name.
func (f *File) Commit() error {
	if f.final == "" {
		return nil
	}
	err := os.Rename(f.file.Name(), f.final)
	if err == nil {
		f.final = ""
	}
	return f.explain(err)
}

// Discard removes the file, unless it was committed.
func (f *File) Discard() {
	_ = f.file.Close() // it may be closed already
	if f.final != "" {
		_ = os.Remove(f.file.Name()) // there is nobody left to tell
	}
}

// Write buffers data. Its errors name the destination.
func (f *File) Write(data []byte) (int, error) {
	n, err := f.Writer.Write(data)
	return n, f.explain(err)
}

// Seekable reports whether WriteAt will work. On a pipe or a device it will not.
func (f *File) Seekable() bool { return f.final != "" }

// WriteAt writes at once, and is safe for concurrent use. A file takes either
// this or Write. After a failure, Finish fails too.
func (f *File) WriteAt(data []byte, at int64) (int, error) {
	n, err := f.file.WriteAt(data, at)
	if err != nil {
		f.failure.CompareAndSwap(nil, new(err))
	}
	return n, f.explain(err)
}

func (f *File) explain(err error) error {
	if err == nil {
		return nil
	}
	if about := (*fs.PathError)(nil); errors.As(err, &about) {
		err = about.Err
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot write %s: the folder %s does not exist", f.name, filepath.Dir(f.name))
	}
	return fmt.Errorf("cannot write %s: %w", f.name, err)
}
