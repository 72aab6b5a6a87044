package tiff

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"strings"

	"github.com/labelimg/labelimg/format/internal/decode"
	"github.com/labelimg/labelimg/volume"
)

// A statement is what a file says of its axes, in the description and the resolution tags of its first page.
type statement struct {
	names    string // of the axes of the pages, slowest first; not all need be ours
	lengths  []int
	spacing  volume.Spacing
	unit     string
	interval float64
}

// The values of the resolution unit tag.
const (
	noUnit      = 1
	inches      = 2
	centimetres = 3
)

// statement leaves out what it cannot read or believe. The samples are good without it.
func (l *layout) statement(pages int) statement {
	s := statement{spacing: volume.Spacing{X: l.pixelSize(tagXResolution), Y: l.pixelSize(tagYResolution)}}
	s.unit = map[int]string{inches: "inch", centimetres: "cm"}[l.value(tagResolutionUnit, inches)]
	const screen = 1.0 / 72
	if s.unit == "inch" && (s.spacing.X == screen || s.spacing.X == 1) { // what programs write that know nothing
		s.spacing = volume.Spacing{}
	}
	if s.spacing == (volume.Spacing{}) {
		s.unit = ""
	}
	switch text := l.description; {
	case imageJ(text).valid():
		s.readImageJ(imageJ(text))
	case strings.HasPrefix(text, "{"):
		s.readShape(text, pages)
	case strings.Contains(text, "<OME"):
		s.readOME(omeImages(text), l.series, l.samples)
	}
	if s.unit == "" && s.spacing == (volume.Spacing{X: 1, Y: 1}) || s.spacing == (volume.Spacing{}) {
		s.spacing, s.unit = volume.Spacing{}, ""
	}
	if l.transposed() {
		s.spacing.X, s.spacing.Y = s.spacing.Y, s.spacing.X
	}
	if product(s.lengths) != float64(pages) { // one file of a set, or pages were taken out
		s.names, s.lengths = "", nil
	}
	return s
}

func product(lengths []int) float64 {
	total := 1.0
	for _, n := range lengths {
		total *= float64(max(n, 0))
	}
	return total
}

// pixelSize returns the inverse of a resolution.
func (d *directory) pixelSize(tag uint16) float64 {
	ratio := d.raw(tag)
	if len(ratio) != 8 || d.order.Uint16(d.entries[tag]) != typeRational {
		return 0
	}
	return decode.Distance(float64(d.order.Uint32(ratio[4:])) / float64(d.order.Uint32(ratio)))
}

// A shaped is the array that tifffile says a file holds.
type shaped struct {
	Shape     []int
	Axes      string
	Truncated bool // only the first page has a directory
}

func shapeIn(text string) (array shaped) {
	if json.Unmarshal([]byte(text), &array) != nil {
		return shaped{}
	}
	return array
}

// readShape gives the pages the array's first axes.
func (s *statement) readShape(text string, pages int) {
	array := shapeIn(text)
	for n := range array.Shape[:min(len(array.Shape), len("TZCYXS"))] {
		if product(array.Shape[:n]) != float64(pages) {
			continue
		}
		s.names, s.lengths = (array.Axes + strings.Repeat("?", n))[:n], array.Shape[:n]
		if _, err := decode.SplitAxes(s.names + "YX"); err != nil {
			s.lengths = slices.DeleteFunc(s.lengths, func(n int) bool { return n == 1 })
			s.names = cmp.Or(decode.GuessPages(s.lengths), strings.Repeat("?", len(s.lengths)))
		}
		return
	}
}

// inUnit converts a distance to the statement's unit. It is unknown if either unit is.
func (s *statement) inUnit(distance float64, unit string) float64 {
	return decode.Converted(distance, unit, s.unit)
}

// description returns the text that states a volume's axes and spacing, if it has any.
func description(h volume.Header, ome bool) string {
	if !ome && h.Axes == nil && h.Spacing == (volume.Spacing{}) {
		return ""
	}
	lengths, names := map[byte]int{'T': 1, 'Z': 1, 'C': 1}, ""
	if h.Axes == nil {
		lengths['Z'] = h.Size.Z
	}
	for _, axis := range h.Axes {
		lengths[axis.Name], names = axis.Length, names+string(axis.Name)
	}
	// ImageJ knows one order of the axes.
	if !ome && slices.Contains([]string{"", "T", "Z", "C", "TZ", "TC", "ZC", "TZC"}, names) {
		return describeForImageJ(h, lengths)
	}
	return describeForOME(h, names, lengths)
}

// calibrate adds the resolution tags.
func calibrate(page tags, h volume.Header) {
	for tag, size := range map[uint16]float64{tagXResolution: h.Spacing.X, tagYResolution: h.Spacing.Y} {
		if units, pixels := fraction(size); units > 0 && pixels > 0 {
			page[tag], page[tagResolutionUnit] = []int64{pixels | units<<32}, []int64{noUnit}
			if unit, known := map[string]int64{"inch": inches, "cm": centimetres}[h.Unit]; known {
				page[tagResolutionUnit][0] = unit
			}
		}
	}
}

// fraction returns the first convergent of a number's continued fraction that
// equals it, or else the last whose terms fit 32 bits.
func fraction(v float64) (numerator, denominator int64) {
	p, q, lastP, lastQ := 1.0, 0.0, 0.0, 1.0
	for rest := v; p/q != v; {
		whole := math.Floor(rest)
		nextP, nextQ := whole*p+lastP, whole*q+lastQ
		if !(max(nextP, nextQ) <= math.MaxUint32 && whole >= 0) {
			break
		}
		p, q, lastP, lastQ, rest = nextP, nextQ, p, q, 1/(rest-whole)
	}
	return int64(p), int64(q)
}

// Unnamed reports whether the pages' axes are only a guess: ours, or that of tifffile, which calls a stack's one axis channels.
func (f *File) Unnamed() bool {
	text, array := imageJ(f.description), shapeIn(f.description)
	return (text.count("channels") > 1 && text.count("channels") == f.Pages()) || (array.Shape != nil && !strings.ContainsAny(array.Axes, "TZC"))
}
