package tiff

import (
	"encoding/binary"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/labelimg/labelimg/format/internal/decode"
	"github.com/labelimg/labelimg/picture"
)

// A Writer writes pages one after another, uncompressed and without seeking.
// If pages of the first one's size would pass 4 GiB, it writes BigTIFF.
type Writer struct {
	w     io.Writer
	pages int // still to come
	word  int
	at    int64
}

// NewWriter returns a writer for exactly that many pages.
func NewWriter(w io.Writer, pages int) *Writer { return &Writer{w: w, pages: pages} }

// Write adds a page.
func (w *Writer) Write(p *picture.Picture) error {
	if p.Palette != nil && p.Samples.Kind() != picture.Uint8 {
		p = p.Expanded()
	}
	var head []byte
	data := p.Samples.Bytes()
	if w.word == 0 {
		const directory = 4096 // more than one takes
		if w.word, head = 4, []byte("II*\x00\x08\x00\x00\x00"); int64(w.pages)*int64(len(data)+directory) > math.MaxUint32 {
			w.word, head = 8, []byte("II+\x00\x08\x00\x00\x00\x10\x00\x00\x00\x00\x00\x00\x00")
		}
		w.at = int64(len(head))
	}
	w.pages--
	tags, padding := describe(p), make([]byte, len(data)%2)
	// The directory's length does not depend on the offsets in it.
	start := w.at + int64(len(w.directory(tags, 0)))
	end := start + int64(len(data)+len(padding))
	if w.word == 4 && end > math.MaxUint32 {
		return decode.Unsupported(name, "pages of growing size that add up to more than 4 GiB")
	}
	tags[tagStripOffsets][0] = start
	head, w.at = append(head, w.directory(tags, end*int64(min(w.pages, 1)))...), end
	for _, part := range [][]byte{head, data, padding} {
		if _, err := w.w.Write(part); err != nil {
			return err
		}
	}
	return nil
}

func describe(p *picture.Picture) map[uint16][]int64 {
	kind := p.Samples.Kind()
	each := func(v int64) []int64 { return slices.Repeat([]int64{v}, p.Channels) }
	tags := map[uint16][]int64{
		tagWidth: {int64(p.Width)}, tagHeight: {int64(p.Height)}, tagSamples: {int64(p.Channels)},
		tagBits: each(int64(8 * kind.Size())), tagSampleFormat: each(map[byte]int64{'u': unsigned, 'i': signed, 'f': floating}[kind[0]]),
		tagCompression: {uncompressed}, tagPhotometric: {blackIsZero}, tagPlanar: {1},
		tagStripOffsets: {0}, tagRowsPerStrip: {int64(p.Height)}, tagStripCounts: {int64(len(p.Samples.Bytes()))},
	}
	extra := p.Channels - 1
	if p.Colors() == 3 {
		tags[tagPhotometric][0], extra = rgb, p.Channels-3
	}
	if extra > 0 {
		if tags[tagExtraSamples] = make([]int64, extra); p.Alpha {
			tags[tagExtraSamples][extra-1] = straightAlpha
		}
	}
	if p.Palette != nil {
		colors := make([]int64, 3*256)
		for i, c := range p.Palette[:min(len(p.Palette), 256)] {
			colors[i], colors[256+i], colors[512+i] = 257*int64(c.R), 257*int64(c.G), 257*int64(c.B)
		}
		tags[tagPhotometric][0], tags[tagColorMap] = paletted, colors
	}
	return tags
}

// directory encodes the tags for the place w.at, followed by the values that do not fit in them.
func (w *Writer) directory(tags map[uint16][]int64, next int64) []byte {
	put := func(out []byte, v int64, size int) []byte {
		return binary.LittleEndian.AppendUint64(out, uint64(v))[:len(out)+size]
	}
	countSize, offsetType := 2, uint16(typeLong)
	if w.word == 8 {
		countSize, offsetType = 8, typeLong8
	}
	out, overflow := put(nil, int64(len(tags)), countSize), []byte{}
	end := w.at + int64(countSize+len(tags)*(4+2*w.word)+w.word)
	for _, tag := range slices.Sorted(maps.Keys(tags)) {
		valueType := uint16(typeShort)
		switch tag {
		case tagWidth, tagHeight, tagRowsPerStrip:
			valueType = typeLong
		case tagStripOffsets, tagStripCounts:
			valueType = offsetType
		}
		var values []byte
		for _, v := range tags[tag] {
			values = put(values, v, integerSize[valueType])
		}
		out = put(put(put(out, int64(tag), 2), int64(valueType), 2), int64(len(tags[tag])), w.word)
		if len(values) <= w.word {
			out = append(append(out, values...), make([]byte, w.word-len(values))...)
		} else {
			out, overflow = put(out, end+int64(len(overflow)), w.word), append(overflow, values...)
		}
	}
	return append(put(out, next, w.word), overflow...)
}
