package tiff

import (
	"encoding/binary"
	"slices"

	"github.com/labelimg/labelimg/format/internal/decode"
	"github.com/labelimg/labelimg/picture"
)

// The values of the sample format tag.
const (
	unsigned = 1
	signed   = 2
	floating = 3
)

// The values of the predictor tag.
const (
	noPredictor      = 1
	integerPredictor = 2
	floatPredictor   = 3
)

// A layout says how a page's samples are stored. Strips and tiles are both blocks.
type layout struct {
	*directory
	width, height, samples, bits int
	sampleFormat, predictor      int
	compression                  int
	planes                       int // 1, or one for each sample
	blockWidth, blockHeight      int
	tiled                        bool
	offsets, counts              []int64
	shift                        int64 // added to the offsets
	kind                         picture.Kind
}

func (d *directory) layout() (*layout, error) {
	l := &layout{
		directory: d, width: d.value(tagWidth, 0), height: d.value(tagHeight, 0), planes: 1,
		samples: d.value(tagSamples, 1), bits: d.value(tagBits, 1), sampleFormat: d.value(tagSampleFormat, unsigned),
		predictor: d.value(tagPredictor, noPredictor), compression: d.value(tagCompression, uncompressed),
		offsets: d.values(tagStripOffsets), counts: d.values(tagStripCounts), tiled: d.entries[tagTileWidth] != nil,
	}
	if d.value(tagPlanar, 1) == 2 {
		l.planes = l.samples
	}
	l.blockWidth, l.blockHeight = l.width, min(d.value(tagRowsPerStrip, l.height), l.height)
	if l.tiled {
		l.blockWidth, l.blockHeight = d.value(tagTileWidth, 0), d.value(tagTileHeight, 0)
		if d.entries[tagTileOffsets] != nil {
			l.offsets, l.counts = d.values(tagTileOffsets), d.values(tagTileCounts)
		}
	} else if l.blockHeight == 0 {
		l.blockHeight = l.height
	}
	if d.err != nil {
		return nil, d.err
	}
	if err := l.chooseKind(); err != nil {
		return nil, err
	}
	return l, l.checkSizes()
}

func (l *layout) chooseKind() error {
	size := 1
	for 8*size < l.bits && size < 8 {
		size *= 2
	}
	letter := map[int]string{unsigned: "u", signed: "i", floating: "f", 4: "u"}[l.sampleFormat]
	whole := l.bits == 8*size
	switch {
	case slices.ContainsFunc(l.values(tagBits), func(bits int64) bool { return int(bits) != l.bits }):
		return decode.Unsupported(name, "channels of different depths %v", l.values(tagBits))
	case letter == "" || l.bits < 1 || (!whole && (letter != "u" || l.bits > 32)) || (letter == "f" && size == 1):
		return decode.Unsupported(name, "samples of format %d with %d bits", l.sampleFormat, l.bits)
	case l.predictor > floatPredictor || (l.predictor > noPredictor && !whole):
		return decode.Unsupported(name, "predictor %d on %d bits", l.predictor, l.bits)
	case letter == "f" && size == 2:
		letter = "u" // widened after decoding
	}
	l.kind = picture.Kind(letter + string(rune('0'+size)))
	return nil
}

func (l *layout) checkSizes() error {
	claim := decode.Claim{Format: name, Width: l.width, Height: l.height, Channels: l.samples, Memory: float64(3 * l.samples * l.kind.Size())}
	claim.Stored = float64(l.samples*l.bits) / 8 / bestRatio(l.compression)
	if err := claim.Check(l.file.Size(), l.maxMemory); err != nil {
		return err
	}
	claim.Width, claim.Height = l.blockWidth, l.blockHeight
	if err := claim.Check(l.file.Size(), l.maxMemory); err != nil {
		return err
	}
	across, down := l.blocks()
	if blocks := across * down * l.planes; len(l.offsets) < blocks || (len(l.counts) < blocks && l.compression != uncompressed) {
		return decode.Malformed(name, "a page lists %d of its %d strips or tiles", min(len(l.offsets), len(l.counts)), blocks)
	}
	return nil
}

func (l *layout) blocks() (across, down int) {
	return (l.width + l.blockWidth - 1) / l.blockWidth, (l.height + l.blockHeight - 1) / l.blockHeight
}

// rowBytes returns the stored length of a row of one plane.
func (l *layout) rowBytes(pixels int) int { return (pixels*l.samples/l.planes*l.bits + 7) / 8 }

// decode returns the samples as they are stored, whatever they mean.
func (l *layout) decode() (*picture.Picture, error) {
	p := picture.New(l.width, l.height, l.samples, l.kind)
	across, down := l.blocks()
	size, perPixel, stride := l.kind.Size(), l.samples/l.planes, l.rowBytes(l.blockWidth)
	stored, row := make([]byte, stride*l.blockHeight), l.kind.Make(l.blockWidth*perPixel)
	for block := range across * down * l.planes {
		left, top, plane := block%across*l.blockWidth, block/across%down*l.blockHeight, block/(across*down)
		rows, columns := min(l.blockHeight, l.height-top), min(l.blockWidth, l.width-left)
		if err := l.decompress(stored[:rows*stride], block); err != nil {
			return nil, err
		}
		for y := range rows {
			l.decodeRow(row, stored[y*stride:][:stride])
			dst, src := p.Samples.Bytes()[(((top+y)*l.width+left)*l.samples+plane)*size:], row.Bytes()
			if l.planes == 1 {
				copy(dst, src[:columns*perPixel*size])
				continue
			}
			for x := range columns {
				copy(dst[x*l.samples*size:][:size], src[x*size:])
			}
		}
	}
	if l.sampleFormat == floating && l.bits == 16 {
		p.Samples = decode.WidenHalves(p.Samples.Bytes())
	}
	return p, nil
}

// decodeRow unpacks a stored row and undoes its predictor.
func (l *layout) decodeRow(row picture.Samples, stored []byte) {
	size, perPixel, out := l.kind.Size(), l.samples/l.planes, row.Bytes()
	switch {
	case l.bits == 24: // whole bytes follow the file's byte order
		for i := range row.Len() {
			if copy(out[4*i:][:3], stored[3*i:]); l.order == binary.BigEndian {
				slices.Reverse(out[4*i:][:3])
			}
		}
	case l.bits != 8*size:
		switch row := row.(type) {
		case picture.Slice[uint8]:
			decode.Unpack(row, stored, l.bits)
		case picture.Slice[uint16]:
			decode.Unpack(row, stored, l.bits)
		case picture.Slice[uint32]:
			decode.Unpack(row, stored, l.bits)
		}
	case l.predictor == floatPredictor:
		// The row holds all the highest bytes first, then the next, each as a difference.
		accumulate(stored, 1, perPixel)
		for i := range out {
			out[i] = stored[(size-1-i%size)*row.Len()+i/size]
		}
	default:
		if copy(out, stored); l.order == binary.BigEndian {
			decode.SwapBytes(out, size)
		}
		if l.predictor == integerPredictor {
			accumulate(out, size, perPixel)
		}
	}
}

// accumulate adds to each little-endian integer the one that is lag before it.
func accumulate(row []byte, size, lag int) {
	for at := size * lag; at < len(row); at += size {
		carry := 0
		for b := at; b < at+size; b++ {
			carry += int(row[b]) + int(row[b-size*lag])
			row[b], carry = byte(carry), carry>>8
		}
	}
}
