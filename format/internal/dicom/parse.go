package dicom

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/labelimg/labelimg/format/internal/decode"
	"github.com/labelimg/labelimg/format/text"
)

// A tag is a group and an element.
type tag uint32

// The tags that we read. None says who the patient is.
const (
	syntaxTag         tag = 0x0002_0010
	thicknessTag      tag = 0x0018_0050
	sliceSpacingTag   tag = 0x0018_0088
	imagerSpacingTag  tag = 0x0018_1164
	seriesTag         tag = 0x0020_000e
	seriesNumberTag   tag = 0x0020_0011
	instanceNumberTag tag = 0x0020_0013
	positionTag       tag = 0x0020_0032
	orientationTag    tag = 0x0020_0037
	samplesTag        tag = 0x0028_0002
	photometricTag    tag = 0x0028_0004
	planarTag         tag = 0x0028_0006
	framesTag         tag = 0x0028_0008
	rowsTag           tag = 0x0028_0010
	columnsTag        tag = 0x0028_0011
	pixelSpacingTag   tag = 0x0028_0030
	bitsTag           tag = 0x0028_0100
	bitsStoredTag     tag = 0x0028_0101
	highBitTag        tag = 0x0028_0102
	signedTag         tag = 0x0028_0103
	interceptTag      tag = 0x0028_1052
	slopeTag          tag = 0x0028_1053
	sharedGroupsTag   tag = 0x5200_9229
	frameGroupsTag    tag = 0x5200_9230
	floatPixelsTag    tag = 0x7fe0_0008
	pixelsTag         tag = 0x7fe0_0010
	itemTag           tag = 0xfffe_e000
	itemEndTag        tag = 0xfffe_e00d
	sequenceEndTag    tag = 0xfffe_e0dd
)

var wanted = map[tag]bool{
	syntaxTag: true, thicknessTag: true, sliceSpacingTag: true, imagerSpacingTag: true, seriesTag: true, seriesNumberTag: true, instanceNumberTag: true,
	positionTag: true, orientationTag: true, samplesTag: true, photometricTag: true, planarTag: true, framesTag: true, rowsTag: true, columnsTag: true,
	pixelSpacingTag: true, bitsTag: true, bitsStoredTag: true, highBitTag: true, signedTag: true, interceptTag: true, slopeTag: true,
}

// describing lists the sequences whose contents describe the frames: their measures, position, orientation and scaling.
var describing = map[tag]bool{sharedGroupsTag: true, 0x0028_9110: true, 0x0020_9113: true, 0x0020_9116: true, 0x0028_9145: true}

// attributes are values as they are stored.
type attributes map[tag]string

func (a attributes) text(t tag) string { return strings.Trim(a[t], " \x00") }

// numbers returns nil unless there are so many, all finite.
func (a attributes) numbers(t tag, count int) (values []float64) {
	for word := range strings.SplitSeq(a.text(t), `\`) {
		if v, ok := text.ParseNumber([]byte(strings.TrimSpace(word))); ok && v-v == 0 {
			values = append(values, v)
		}
	}
	if len(values) != count {
		return nil
	}
	return values
}

func (a attributes) number(t tag, missing float64) float64 {
	return append(a.numbers(t, 1), missing)[0]
}

// An instance is one file, up to its pixels.
type instance struct {
	attributes
	frames     []attributes // what is said of each, if anything
	order      binary.ByteOrder
	pixels     tag // zero if it has none
	at, length int64
}

func (in *instance) short(t tag, missing int) int {
	if len(in.attributes[t]) != 2 {
		return missing
	}
	return int(in.order.Uint16([]byte(in.attributes[t])))
}

// frame returns all that holds for one.
func (in *instance) frame(i int) attributes {
	if i >= len(in.frames) {
		return in.attributes
	}
	all := maps.Clone(in.attributes)
	maps.Copy(all, in.frames[i])
	return all
}

// longKinds are the types whose length has four bytes.
var longKinds = strings.Fields("OB OD OF OL OV OW SQ SV UC UN UR UT UV")

const preamble, signature, undefinedLength = 128, "DICM", 1<<32 - 1

type parser struct {
	*instance
	file     *io.SectionReader
	reader   *bufio.Reader
	next     int64
	explicit bool // each element names its type
	err      error
}

func parse(file *io.SectionReader) (*instance, error) {
	p := &parser{instance: &instance{attributes: attributes{}, order: binary.LittleEndian}, file: file, reader: bufio.NewReader(nil), explicit: true}
	p.seek(0)
	if start, _ := p.reader.Peek(preamble + len(signature)); hasSignature(start) {
		p.seek(int64(len(start)))
	}
	for p.err == nil && strings.HasPrefix(p.peek(), "\x02\x00") {
		p.element(p.attributes, 0)
	}
	// Files have been seen that name one syntax and use the other.
	switch syntax, start := p.text(syntaxTag), p.peek(); syntax {
	case "", "1.2.840.10008.1.2", "1.2.840.10008.1.2.1":
		p.explicit = len(start) == 6 && strings.Trim(start[4:], "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == ""
	case "1.2.840.10008.1.2.2":
		p.order = binary.BigEndian
	case "1.2.840.10008.1.2.1.99":
		return nil, compressed(syntax)
	}
	for p.err == nil && p.pixels == 0 && p.next < file.Size() {
		p.element(p.attributes, 0)
	}
	switch {
	case errors.Is(p.err, io.EOF) || errors.Is(p.err, io.ErrUnexpectedEOF) || (p.pixels == 0 && p.attributes[rowsTag] != ""):
		return nil, decode.Malformed(Name, "the file is cut off")
	case p.length == undefinedLength:
		return nil, compressed(p.text(syntaxTag))
	}
	return p.instance, p.err
}

func compressed(syntax string) error {
	return decode.Unsupported(Name, "the compressed transfer syntax %.40q; unpack it with gdcmconv --raw or dcmdjpeg", syntax)
}

func hasSignature(start []byte) bool {
	return len(start) >= preamble+len(signature) && string(start[preamble:][:len(signature)]) == signature
}

func (p *parser) seek(at int64) {
	if at > p.file.Size() {
		p.err = io.ErrUnexpectedEOF
	} else if ahead := at - p.next; ahead > 0 && ahead <= int64(p.reader.Buffered()) {
		_, _ = p.reader.Discard(int(ahead)) // it is there
	} else {
		p.reader.Reset(io.NewSectionReader(p.file, at, p.file.Size()-at))
	}
	p.next = at
}

func (p *parser) peek() string {
	start, _ := p.reader.Peek(6) // the end shows when it is read
	return string(start)
}

func (p *parser) take(count int) []byte {
	data := make([]byte, count)
	if p.next += int64(count); p.err == nil {
		_, p.err = io.ReadFull(p.reader, data)
	}
	return data
}

// element reads one, and keeps what is wanted of it unless there is no place for that.
func (p *parser) element(into attributes, depth int) tag {
	const deepest, longest = 32, 1 << 10
	head := p.take(8)
	t, length, kind := tag(p.order.Uint16(head))<<16|tag(p.order.Uint16(head[2:])), int64(p.order.Uint32(head[4:])), ""
	if p.explicit && t>>16 != itemTag>>16 {
		if kind, length = string(head[4:6]), int64(p.order.Uint16(head[6:])); slices.Contains(longKinds, kind) {
			length = int64(p.order.Uint32(p.take(4)))
		}
	}
	switch {
	case p.err != nil || t == itemEndTag || t == sequenceEndTag:
	case depth > deepest:
		p.err = decode.Malformed(Name, "sequences lie more than %d deep", deepest)
	case depth == 0 && t >= floatPixelsTag && t <= pixelsTag:
		p.pixels, p.at, p.length = t, p.next, length
	case t == frameGroupsTag && depth == 0:
		p.within(length, func() tag {
			p.frames = append(p.frames, attributes{})
			return p.element(p.frames[len(p.frames)-1], depth+1)
		})
	case length == undefinedLength || (into != nil && (describing[t] || t == itemTag)):
		if !describing[t] && t != itemTag {
			into = nil
		}
		explicit := p.explicit
		p.explicit = explicit && kind != "UN"
		p.within(length, func() tag { return p.element(into, depth+1) })
		p.explicit = explicit
	case into != nil && wanted[t] && length <= longest:
		into[t] = string(p.take(int(length)))
	case length > 0:
		p.seek(p.next + length)
	}
	return t
}

// within reads the parts of a sequence or an item, up to its length or the mark of its end.
func (p *parser) within(length int64, part func() tag) {
	for end := p.next + length; p.err == nil && p.next < end; {
		if t := part(); t == itemEndTag || t == sequenceEndTag {
			return
		}
	}
}
