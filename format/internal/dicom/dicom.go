// Package dicom reads uncompressed series of slices, after parts 3, 5 and 10 of the DICOM standard.
// It keeps nothing that tells of the patient.
package dicom

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"io/fs"
	"math"
	"path"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/labelimg/labelimg/format"
	"github.com/labelimg/labelimg/format/internal/array"
	"github.com/labelimg/labelimg/format/internal/decode"
	"github.com/labelimg/labelimg/internal/memory"
)

// Name is the format's.
const Name = "DICOM"

func named(name string) bool {
	return slices.Contains([]string{".dcm", ".ima"}, strings.ToLower(path.Ext(name)))
}

// Is reports whether a file has the signature. Old ones have none, and start with their first group of elements.
func Is(start []byte, name string) bool {
	bare := len(start) >= 8 && (start[0] == 2 || start[0] == 8) && start[1] == 0 && start[3] == 0
	return hasSignature(start) || (bare && (named(name) || bytes.Contains(start, []byte("1.2.840.10008."))))
}

const startBytes = 256

// IsFolder reports whether a folder holds slices, judging by its first few files that are not plainly something else.
func IsFolder(folder fs.FS) bool {
	const mostTried = 8
	source := &array.Source{Folder: folder}
	entries, _ := fs.ReadDir(folder, ".") // any error shows when it is read as a batch
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return e.Name()[0] == '.' })
	all := len(entries)
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool {
		extension := strings.TrimLeft(path.Ext(e.Name()), ".0123456789")
		return extension != "" && !named(e.Name()) && !strings.EqualFold(extension, "dicom")
	})
	if all-len(entries) > max(len(entries), mostTried) { // a stray slice among many other files
		return false
	}
	for tried, found := 0, false; len(entries) > 0 && tried < mostTried; entries = entries[1:] {
		name := entries[0].Name()
		_ = source.With(name, func(file *io.SectionReader) error { // likewise
			tried, found = tried+1, Is(array.Stream{File: file}.Start(startBytes), name)
			return nil
		})
		if found {
			return true
		}
	}
	return false
}

// A set is the series of a folder, or the frames of a file.
type set struct {
	source *array.Source
	series []*series
	slices int
}

// Open reads the headers of a file that Is one, or of all such in a folder.
func Open(source *array.Source) (array.Set, error) {
	s := &set{source: source}
	if source.File != nil {
		if err := s.add("", source.File); err != nil {
			return nil, err
		}
	} else if err := s.addFolder(); err != nil {
		return nil, err
	}
	if len(s.series) == 0 {
		return nil, decode.Unsupported(Name, "it holds no pixels")
	}
	return s, nil
}

func (s *set) addFolder() error {
	entries, err := fs.ReadDir(s.source.Folder, ".")
	for i := 0; i < len(entries) && err == nil; i++ {
		name := entries[i].Name()
		if info, missing := fs.Stat(s.source.Folder, name); name[0] == '.' || (missing == nil && !info.Mode().IsRegular()) {
			continue
		}
		err = s.source.With(name, func(file *io.SectionReader) (err error) {
			if Is(array.Stream{File: file}.Start(startBytes), name) {
				err = s.add(name, file)
			} else if named(name) {
				err = decode.Malformed(Name, "it has no signature; the file may be cut off")
			}
			if err != nil {
				err = fmt.Errorf("%s: %w", name, err)
			}
			return err
		})
	}
	return err
}

// add puts a file's frames with those of the same series, size and direction.
func (s *set) add(name string, file *io.SectionReader) error {
	const sliceBytes, mostSeries = 600, 1000
	in, err := parse(file)
	if err != nil || in.pixels == 0 {
		return err
	}
	if s.slices += int(min(max(in.number(framesTag, 1), 1), format.MaxPages)); s.slices > 1000 {
		if err := memory.Check("listing the slices", float64(sliceBytes*s.slices), s.source.MaxMemory); err != nil {
			return err
		}
	}
	frames, err := in.slices(name, file.Size())
	for _, frame := range frames {
		i := slices.IndexFunc(s.series, func(own *series) bool { return own.uid == in.text(seriesTag) && own.slices[0].alike(&frame) })
		if i < 0 {
			if i = len(s.series); i == mostSeries {
				return decode.Unsupported(Name, "more than %d series", mostSeries)
			}
			s.series = append(s.series, &series{uid: in.text(seriesTag), path: s.unusedPath(in.number(seriesNumberTag, 1))})
		}
		s.series[i].slices = append(s.series[i].slices, frame)
	}
	return err
}

func (s *slice) alike(other *slice) bool {
	const tolerance = 1e-3
	return s.rows == other.rows && s.columns == other.columns && s.samples == other.samples &&
		math.Max(r3.Norm(r3.Sub(s.across, other.across)), r3.Norm(r3.Sub(s.down, other.down))) < tolerance
}

// unusedPath names a series by its number.
func (s *set) unusedPath(number float64) string {
	for n, name := 2, fmt.Sprint("/", number); ; n, name = n+1, fmt.Sprint("/", number, "-", n) {
		if !slices.ContainsFunc(s.series, func(own *series) bool { return own.path == name }) {
			return name
		}
	}
}

func (s *set) Entries() (entries []array.Entry, _ error) {
	for _, own := range s.series {
		entries = append(entries, own.array(s.source).Entry(own.path))
	}
	slices.SortFunc(entries, func(a, b array.Entry) int { return cmp.Or(len(a.Path)-len(b.Path), strings.Compare(a.Path, b.Path)) })
	return entries, nil
}

func (s *set) Array(route string) (*array.Array, error) {
	for _, own := range s.series {
		if own.path == path.Join("/", route) {
			return own.array(s.source), nil
		}
	}
	return nil, array.ErrAbsent
}
