// Package hdf5 reads the arrays of HDF5 files, and so of NeXus and MATLAB 7.3, after The HDF
// Group's "HDF5 File Format Specification Version 3.0".
//
// The structures are deeply nested and any field can be wrong, so the parsers give up by a panic
// with a failure. Each exported function turns that back into an error.
package hdf5

import (
	"encoding/binary"
	"io"
	"math/bits"

	"github.com/labelimg/labelimg/format/internal/array"
	"github.com/labelimg/labelimg/format/internal/decode"
	"github.com/labelimg/labelimg/internal/memory"
)

// Name is the format's.
const Name = "HDF5"

const signature = "\x89HDF\r\n\x1a\n"

// Find returns where a file's superblock starts, which is behind a user block if there is one, or -1.
func Find(file *io.SectionReader) int64 {
	var start [len(signature)]byte
	for at := int64(0); at < file.Size(); at = max(2*at, 512) {
		if _, _ = file.ReadAt(start[:], at); string(start[:]) == signature {
			return at
		}
	}
	return -1
}

type failure struct{ error }

func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func malformed(cause string, args ...any)   { check(decode.Malformed(Name, cause, args...)) }
func unsupported(cause string, args ...any) { check(decode.Unsupported(Name, cause, args...)) }

// try returns the failure of some parsing.
func try(parse func()) (err error) {
	defer func() {
		switch caught := recover().(type) {
		case nil:
		case failure:
			err = caught.error
		default:
			panic(caught)
		}
	}()
	parse()
	return nil
}

// A file is one of those that links connect.
type file struct {
	source           *array.Source
	name             string
	data             *io.SectionReader // from the superblock on, to which addresses refer
	offsets, lengths int               // their bytes
	root             int64
	// allowance is what may still be read of its structures. Those of a sound file do not overlap, and are read a few times.
	allowance int64
}

// undefined is the address of what does not exist, and the length that has no limit.
const undefined = -1

func openFile(source *array.Source, name string, whole *io.SectionReader) *file {
	at := Find(whole)
	if at < 0 {
		malformed("%s has no superblock", name)
	}
	f := &file{source: source, name: name, data: io.NewSectionReader(whole, at, whole.Size()-at), allowance: 64<<20 + 16*whole.Size()}
	c := f.upTo(0, 200)
	c.skip(len(signature))
	version := c.number(1)
	if version > 3 {
		unsupported("version %d of the superblock", version)
	} else if version < 2 {
		c.skip(4)
	}
	if f.offsets, f.lengths = c.number(1), c.number(1); min(f.offsets, f.lengths) < 2 || max(f.offsets, f.lengths) > 8 {
		unsupported("addresses of %d bytes and lengths of %d", f.offsets, f.lengths)
	}
	c.skip([]int{9, 13, 1, 1}[version])
	base, _, end := c.address(), c.address(), c.address()
	if version < 2 {
		c.skip(2 * f.offsets)
	}
	if f.root = c.address(); version >= 2 {
		c.verify()
	}
	if end-base > f.data.Size() {
		malformed("it has %d of its %d bytes; the file is cut off", whole.Size(), at+end-base)
	}
	return f
}

// A cursor reads the fields of a structure in turn.
type cursor struct {
	*file
	bytes []byte
	at    int
}

func (f *file) over(bytes []byte) *cursor { return &cursor{file: f, bytes: bytes} }

// read returns a cursor on so many bytes.
func (f *file) read(at int64, length int) *cursor {
	if at < 0 || length < 0 || int64(length) > f.data.Size()-at {
		malformed("%d bytes at the address %d lie outside the file", length, at)
	}
	if f.allowance -= int64(length) + 64; f.allowance < 0 {
		malformed("its structures refer to one another without end")
	}
	if length > 1<<20 {
		check(memory.Check("reading a structure of the file", float64(length), f.source.MaxMemory))
	}
	bytes := make([]byte, length)
	if n, err := f.data.ReadAt(bytes, at); n < length {
		check(err)
	}
	return f.over(bytes)
}

// upTo is read for a structure whose length is not known yet.
func (f *file) upTo(at int64, most int) *cursor {
	return f.read(at, int(min(int64(most), max(f.data.Size()-max(at, 0), 1))))
}

// expect skips a structure's signature, and so many bytes after it.
func (c *cursor) expect(signature string, more int) *cursor {
	if string(c.take(len(signature))) != signature {
		malformed("a structure lacks its signature %s", signature)
	}
	c.skip(more)
	return c
}

func (c *cursor) left() int { return len(c.bytes) - c.at }

func (c *cursor) take(count int) []byte {
	if count < 0 || count > c.left() {
		malformed("a structure ends too early")
	}
	c.at += count
	return c.bytes[c.at-count : c.at]
}

func (c *cursor) skip(count int) { c.take(count) }

// number reads one of up to eight bytes. What is too large for any use stays so.
func (c *cursor) number(bytes int) int {
	var room [8]byte
	copy(room[:], c.take(bytes))
	return int(min(binary.LittleEndian.Uint64(room[:]), 1<<53))
}

// limit is a number that is undefined if all its bits are set.
func (c *cursor) limit(bytes int) int {
	n := c.number(bytes)
	if n == 1<<53 || (bytes < 8 && n == 1<<(8*bytes)-1) {
		return undefined
	}
	return n
}

func (c *cursor) address() int64 { return int64(c.limit(c.offsets)) }
func (c *cursor) length() int    { return c.number(c.lengths) }

// bytesFor returns how many a number up to some most takes.
func bytesFor(most int) int { return (max(bits.Len(uint(most)), 1) + 7) / 8 }

// Checksums is off only while fuzzing, which could not get past them.
var Checksums = true

// verify checks the sum that follows what has been read.
func (c *cursor) verify() {
	if covered := c.bytes[:c.at]; uint32(c.number(4)) != lookup3(covered) && Checksums {
		malformed("a structure's checksum is wrong")
	}
}

// checksummed returns a cursor on so many bytes, after checking the sum that follows them.
func (f *file) checksummed(at int64, length int) *cursor {
	c := f.read(at, length+4)
	c.skip(length)
	c.verify()
	return f.over(c.bytes[:length])
}

// lookup3 is Bob Jenkins's hash of that name, with a seed of zero.
func lookup3(data []byte) uint32 {
	start := 0xdeadbeef + uint32(len(data))
	s := [3]uint32{start, start, start}
	for len(data) > 0 {
		var block [12]byte
		data = data[copy(block[:], data):]
		for i := range s {
			s[i] += binary.LittleEndian.Uint32(block[4*i:])
		}
		if len(data) == 0 {
			for i, turn := range [...]int{14, 11, 25, 16, 4, 14, 24} {
				own, before := &s[(i+2)%3], s[(i+1)%3]
				*own = (*own ^ before) - bits.RotateLeft32(before, turn)
			}
			break
		}
		for i, turn := range [...]int{4, 6, 8, 16, 19, 4} {
			own, after, before := &s[i%3], s[(i+1)%3], &s[(i+2)%3]
			*own = (*own - *before) ^ bits.RotateLeft32(*before, turn)
			*before += after
		}
	}
	return s[2]
}
