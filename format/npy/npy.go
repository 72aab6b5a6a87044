// Package npy reads and writes NumPy's .npy files.
//
// It reads a box of a large array without the rest, checks the header against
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
	"github.com/labelimg/labelimg/format/internal/flat"
	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/picture"
)

// Magic is how every file starts.
const Magic = "\x93NUMPY"

const name = ".npy file"

// half is float16, which is read as float32.
const half picture.Kind = "f2"

// An Array is an open file.
type Array struct {
	Shape []int
	// Bool says that the elements are truth values. They are read as 0 and 1.
	Bool bool

	body            *io.SectionReader
	kind            picture.Kind // as stored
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

// axes returns the axes as they are stored.
func (a *Array) axes() []flat.Axis {
	axes, stride := make([]flat.Axis, len(a.Shape)), a.kind.Size()
	for i := range axes {
		if !a.column {
			i = len(axes) - 1 - i
		}
		axes[i], stride = flat.Axis{Length: a.Shape[i], Stride: stride}, stride*a.Shape[i]
	}
	return axes
}

// Read returns count elements from the given one on, with the last index changing fastest.
func (a *Array) Read(first, count int) (picture.Samples, error) {
	size := a.kind.Size()
	if !a.column || len(a.Shape) < 2 {
		return a.samples(count, func(dst []byte) error {
			return flat.Read(dst, a.body, int64(first*size), size, flat.Axis{Length: count, Stride: size})
		})
	}
	whole := a.whole
	if whole == nil {
		var err error
		whole, err = a.samples(a.Len(), func(dst []byte) error { return flat.Read(dst, a.body, 0, size, a.axes()...) })
		if err != nil || count == a.Len() {
			return whole, err
		}
		a.whole = whole
	}
	samples := whole.Kind().Make(count)
	copy(samples.Bytes(), whole.Bytes()[first*whole.Kind().Size():])
	return samples, nil
}

// readKind returns the kind of the samples that we hand out.
func (a *Array) readKind() picture.Kind {
	if a.kind == half {
		return picture.Float32
	}
	return a.kind
}

// samples returns count elements, whose stored bytes a function fetches.
func (a *Array) samples(count int, fetch func([]byte) error) (picture.Samples, error) {
	size, kind, copies := a.kind.Size(), a.kind, 1
	if kind == half {
		kind, copies = picture.Uint16, 3
	}
	if err := memory.Check(fmt.Sprintf("an array of shape %v", a.Shape), float64(count*size*copies), a.maxMemory); err != nil {
		return nil, err
	}
	samples := kind.Make(count)
	if err := fetch(samples.Bytes()); err != nil {
		return nil, err
	}
	if a.swapped {
		decode.SwapBytes(samples.Bytes(), size)
	}
	if a.kind == half {
		return decode.WidenHalves(samples.Bytes()), nil
	}
	return samples, nil
}

// Floats returns all elements as float64.
func (a *Array) Floats() ([]float64, error) {
	if a.kind != picture.Float64 {
		if err := memory.Check(fmt.Sprintf("an array of shape %v", a.Shape), float64(a.Len()*(8+a.readKind().Size())), a.maxMemory); err != nil {
			return nil, err
		}
	}
	samples, err := a.Read(0, a.Len())
	if floats, ok := samples.(picture.Slice[float64]); ok || err != nil {
		return floats, err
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
