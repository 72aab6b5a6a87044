// Package npy reads and writes NumPy's .npy files.
//
// It reads a page of a large array without the rest, checks the header against
// the file's length, and takes float16 and Fortran order. The general libraries
// for Go do not, so they only serve as a second opinion in the tests.
package npy

import (
	"encoding/binary"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/labelimg/labelimg/format/internal/decode"
	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/picture"
)

// Magic is how every file starts.
const Magic = "\x93NUMPY"

const name = ".npy file"

// An Array is an open file.
type Array struct {
	Shape []int
	// Bool says that the elements are truth values. They are read as 0 and 1.
	Bool bool

	body            *io.SectionReader
	kind            picture.Kind // as stored; "f2" is float16
	swapped, column bool
	maxMemory       int64
	whole           picture.Samples // of an array in Fortran order, which has no contiguous pages
}

// Open reads the header. A maxMemory of zero means what the machine allows.
func Open(file *io.SectionReader, maxMemory int64) (*Array, error) {
	var start [12]byte
	if n, _ := file.ReadAt(start[:], 0); n < len(start) || string(start[:6]) != Magic {
		return nil, decode.Malformed(name, "it does not start with NumPy's signature")
	}
	at, length := int64(10), int64(binary.LittleEndian.Uint16(start[8:]))
	if start[6] > 1 {
		at, length = 12, int64(binary.LittleEndian.Uint32(start[8:]))
	}
	const longestHeader = 1 << 16
	header := make([]byte, min(length, longestHeader))
	if n, _ := file.ReadAt(header, at); int64(n) < length {
		return nil, decode.Malformed(name, "the header is cut off")
	}
	a := &Array{body: io.NewSectionReader(file, at+length, file.Size()-at-length), maxMemory: maxMemory}
	if err := a.parse(string(header)); err != nil {
		return nil, err
	}
	size := float64(a.kind.Size())
	for _, n := range a.Shape {
		size *= float64(n)
	}
	if size > float64(a.body.Size()) {
		return nil, decode.Malformed(name, "the shape %v needs %.0f bytes and only %d follow; the file is cut off", a.Shape, size, a.body.Size())
	}
	return a, nil
}

func (a *Array) parse(header string) error {
	field := func(key, value string) []string {
		return regexp.MustCompile(`['"]` + key + `['"]\s*:\s*` + value).FindStringSubmatch(header)
	}
	order, shape := field("fortran_order", `(True|False)`), field("shape", `\(([^)]*)\)`)
	if order == nil || shape == nil {
		return decode.Malformed(name, "the header gives no order or no shape")
	}
	descr := field("descr", `['"]([<>|=]?)(b1|[ui][1248]|f[248])['"]`)
	if descr == nil {
		return decode.Unsupported(name, "the elements are not bool, integers or floats of up to 64 bits; convert them with astype(float)")
	}
	a.swapped, a.column, a.kind = descr[1] == ">", order[1] == "True", picture.Kind(descr[2])
	if a.Bool = a.kind == "b1"; a.Bool {
		a.kind = picture.Uint8
	}
	for word := range strings.FieldsFuncSeq(shape[1], func(r rune) bool { return strings.ContainsRune(", L", r) }) {
		n, err := strconv.Atoi(word)
		if err != nil || n < 1 {
			return decode.Malformed(name, "the shape (%s) is empty or not made of numbers", shape[1])
		}
		a.Shape = append(a.Shape, n)
	}
	return nil
}

// Len returns the number of elements.
func (a *Array) Len() int {
	count := 1
	for _, n := range a.Shape {
		count *= n
	}
	return count
}

// Read returns count elements from the given one on, with the last index changing fastest.
func (a *Array) Read(first, count int) (picture.Samples, error) {
	if !a.column || len(a.Shape) < 2 {
		return a.stored(first, count)
	}
	if a.whole == nil {
		var err error
		if a.whole, err = a.stored(0, a.Len()); err != nil {
			return nil, err
		}
	}
	samples, size := a.whole.Kind().Make(count), a.whole.Kind().Size()
	dst, src := samples.Bytes(), a.whole.Bytes()
	for i := range count {
		place, rest := 0, first+i
		for axis := len(a.Shape) - 1; axis >= 0; axis-- {
			place, rest = place*a.Shape[axis]+rest%a.Shape[axis], rest/a.Shape[axis]
		}
		copy(dst[i*size:][:size], src[place*size:])
	}
	return samples, nil
}

func (a *Array) stored(first, count int) (picture.Samples, error) {
	size, kind, copies := a.kind.Size(), a.kind, 1
	if kind == "f2" {
		kind, copies = picture.Uint16, 3
	}
	if err := memory.Check(fmt.Sprintf("an array of shape %v", a.Shape), float64(count*size*copies), a.maxMemory); err != nil {
		return nil, err
	}
	samples := kind.Make(count)
	if n, err := a.body.ReadAt(samples.Bytes(), int64(first*size)); n < count*size {
		return nil, fmt.Errorf("reading the array: %w", err)
	}
	if a.swapped {
		decode.SwapBytes(samples.Bytes(), size)
	}
	if kind != a.kind {
		return decode.WidenHalves(samples.Bytes()), nil
	}
	return samples, nil
}

// Floats returns all elements as float64.
func (a *Array) Floats() ([]float64, error) {
	samples, err := a.Read(0, a.Len())
	if floats, ok := samples.(picture.Slice[float64]); ok || err != nil {
		return floats, err
	}
	if err := memory.Check(fmt.Sprintf("an array of shape %v", a.Shape), float64(a.Len()*(8+a.kind.Size())), a.maxMemory); err != nil {
		return nil, err
	}
	floats := memory.Large[float64](a.Len())
	samples.Read(floats, 0, 1)
	return floats, nil
}

// WriteHeader starts a file. The samples' Bytes follow it.
func WriteHeader(w io.Writer, kind picture.Kind, shape ...int) error {
	dimensions := ""
	for _, n := range shape {
		dimensions += strconv.Itoa(n) + ","
	}
	header := fmt.Sprintf("{'descr': '<%s', 'fortran_order': False, 'shape': (%s), }", kind, dimensions)
	const prefix, alignment = 10, 64
	header += strings.Repeat(" ", alignment-1-(prefix+len(header))%alignment) + "\n"
	start := binary.LittleEndian.AppendUint16([]byte(Magic+"\x01\x00"), uint16(len(header)))
	_, err := w.Write(append(start, header...))
	return err
}

// Write writes a whole array.
func Write(w io.Writer, samples picture.Samples, shape ...int) error {
	if err := WriteHeader(w, samples.Kind(), shape...); err != nil {
		return err
	}
	_, err := w.Write(samples.Bytes())
	return err
}
