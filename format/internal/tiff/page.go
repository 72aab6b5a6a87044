package tiff

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"image"
	"io"
	"slices"

	"github.com/labelimg/labelimg/format/internal/decode"
	"github.com/labelimg/labelimg/format/internal/flat"
	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/internal/parallel"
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
	compression, orientation     int
	reversed                     bool // the bits of each byte
	planes                       int  // 1, or one for each sample
	blockWidth, blockHeight      int
	tiled                        bool
	offsets, counts              []int64
	shift                        int64 // added to the offsets
	above                        int   // the rows of other slices in a tile
	kind                         picture.Kind
}

func (f *File) layout(page int) (*layout, error) {
	d, err := f.directory(f.pages[page/f.each])
	if err != nil {
		return nil, err
	}
	l := &layout{
		directory: d, width: d.value(tagWidth, 0), height: d.value(tagHeight, 0), planes: 1,
		samples: d.value(tagSamples, 1), bits: d.value(tagBits, 1), sampleFormat: d.value(tagSampleFormat, unsigned),
		predictor: d.value(tagPredictor, noPredictor), compression: d.value(tagCompression, uncompressed),
		offsets: d.values(tagStripOffsets), counts: d.values(tagStripCounts), tiled: d.entries[tagTileWidth] != nil,
		orientation: d.value(tagOrientation, 1), reversed: d.value(tagFillOrder, 1) == 2,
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
	if err := cmp.Or(l.checkSchemes(), l.chooseKind()); err != nil {
		return nil, err
	}
	if err := l.checkSizes(); err != nil {
		return nil, err
	}
	if err := l.narrow(page % f.each); err != nil {
		return nil, err
	}
	l.joinStrips()
	return l, nil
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
	claim := decode.Claim{Format: name, Width: l.width, Height: l.height, Channels: l.samples}
	claim.Stored = float64(l.samples*l.bits) / 8 / bestRatio(l.compression)
	if err := claim.CheckStored(l.file.Size()); err != nil {
		return err
	}
	claim.Width, claim.Height = l.blockWidth, l.blockHeight
	if err := claim.CheckStored(l.file.Size()); err != nil {
		return err
	}
	across, down := l.blocks()
	listed := len(l.offsets)
	if l.compression != uncompressed {
		listed = min(listed, len(l.counts))
	}
	if blocks := float64(across*down) * float64(l.planes); float64(listed) < blocks {
		return decode.Malformed(name, "a page lists %d of its %.0f strips or tiles", listed, blocks)
	}
	return nil
}

// plain reports whether the rows of a strip are stored as they lie in memory, but for the byte order.
func (l *layout) plain() bool {
	return l.compression == uncompressed && !l.tiled && l.above == 0 && l.planes == 1 && l.bits == 8*l.kind.Size() && l.predictor <= noPredictor && !l.reversed
}

// joinStrips makes one of plain strips that follow one another, so that they take one read.
func (l *layout) joinStrips() {
	if !l.plain() {
		return
	}
	for i, offset := range l.offsets {
		if offset != l.offsets[0]+int64(i*l.blockHeight*l.rowBytes(l.width)) || l.absent(i) {
			return
		}
	}
	l.blockHeight = l.height
}

func (l *layout) blocks() (across, down int) {
	return (l.width + l.blockWidth - 1) / l.blockWidth, (l.height + l.blockHeight - 1) / l.blockHeight
}

// rowBytes returns the stored length of a row of one plane.
func (l *layout) rowBytes(pixels int) int { return (pixels*l.samples/l.planes*l.bits + 7) / 8 }

// area returns the pixels of the page that a block holds. The rows of a tile may be longer.
func (l *layout) area(block int) image.Rectangle {
	across, down := l.blocks()
	left, top := block%across*l.blockWidth, block/across%down*l.blockHeight
	return image.Rect(left, top, min(left+l.blockWidth, l.width), min(top+l.blockHeight, l.height))
}

func (l *layout) transposed() bool { return 5 <= l.orientation && l.orientation <= 8 }

func (l *layout) uprightSize() image.Point {
	if l.transposed() {
		return image.Pt(l.height, l.width)
	}
	return image.Pt(l.width, l.height)
}

// asStored returns where a part of the upright page lies in the stored one.
func (l *layout) asStored(r image.Rectangle) image.Rectangle {
	if l.transposed() {
		r = image.Rect(r.Min.Y, r.Min.X, r.Max.Y, r.Max.X)
	}
	if slices.Contains([]int{2, 3, 7, 8}, l.orientation) {
		r.Min.X, r.Max.X = l.width-r.Max.X, l.width-r.Min.X
	}
	if slices.Contains([]int{3, 4, 6, 7}, l.orientation) {
		r.Min.Y, r.Max.Y = l.height-r.Max.Y, l.height-r.Min.Y
	}
	return r
}

// workers returns how many threads decode a page. The schemes that take much memory or read tags get one.
func (l *layout) workers() int {
	if l.compression == deflate || l.compression == oldDeflate || l.compression == lzwCoded {
		return min(parallel.Threads(l.Threads), 8)
	}
	return 1
}

// scratch returns the bytes that decoding takes beside its result.
func (l *layout) scratch() float64 {
	row := float64(l.blockWidth * l.samples * l.kind.Size())
	bytes := float64(16 * (len(l.offsets) + len(l.counts)))
	switch {
	case l.plain():
		return bytes
	case l.compression == jpegCoded:
		bytes += decode.JPEGMemory*float64(l.blockWidth)*float64(l.blockHeight) + 2*float64(min(slices.Max(l.counts), l.file.Size()))
	case l.compression == zstandard:
		bytes += 2 * min(row*float64(l.blockHeight), largestWindow)
	}
	const decoder = 200 << 10
	return bytes + 2*row + float64(l.workers()-1)*(2*row+decoder)
}

// read decodes a part of the upright page.
func (l *layout) read(part image.Rectangle) (*picture.Picture, error) {
	copies := 1.0
	if l.orientation != 1 || l.calibration != nil || l.halves() || l.value(tagPhotometric, 0) == cmyk {
		copies = 4
	}
	bytes := copies*float64(part.Dx())*float64(part.Dy())*float64(l.samples*l.kind.Size()) + l.scratch()
	if err := memory.Check(fmt.Sprintf("reading %d x %d pixels", part.Dx(), part.Dy()), bytes, l.maxMemory); err != nil {
		return nil, err
	}
	part = l.asStored(part)
	p := picture.New(part.Dx(), part.Dy(), l.samples, l.kind)
	across, down := l.blocks()
	var blocks []int
	for plane := range l.planes {
		for y := part.Min.Y / l.blockHeight; y*l.blockHeight < part.Max.Y; y++ {
			for x := part.Min.X / l.blockWidth; x*l.blockWidth < part.Max.X; x++ {
				blocks = append(blocks, (plane*down+y)*across+x)
			}
		}
	}
	errs := make([]error, len(blocks))
	parallel.For(l.workers(), len(blocks), func(_, i int) { errs[i] = l.decodeBlock(p.Samples.Bytes(), part, blocks[i], blocks[i]/(across*down)) })
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	p, err := l.interpret(p)
	if err != nil {
		return nil, err
	}
	return p.Upright(l.orientation), nil
}

// decodeBlock fills in what a block holds of a part, with the samples as they are stored,
// whatever they mean. It goes row by row, as one strip can be a whole page.
func (l *layout) decodeBlock(dst []byte, part image.Rectangle, block, plane int) error {
	if l.absent(block) {
		return nil
	}
	stored, err := l.stored(block)
	if err != nil {
		return err
	}
	area := l.area(block)
	wanted, size, stride := area.Intersect(part), l.kind.Size(), l.rowBytes(l.blockWidth)
	skip, pixel := wanted.Min.Sub(area.Min), l.samples*size
	dst = dst[((wanted.Min.Y-part.Min.Y)*part.Dx()+wanted.Min.X-part.Min.X)*pixel+plane*size:]
	if l.plain() {
		dst = dst[:wanted.Dx()*wanted.Dy()*pixel]
		err := flat.Read(dst, stored, int64(skip.Y*stride+skip.X*pixel), wanted.Dx()*pixel, flat.Axis{Length: wanted.Dy(), Stride: stride})
		if l.order == binary.BigEndian {
			decode.SwapBytes(dst, size)
		}
		return err
	}
	rows, err := l.rows(stored, l.above+skip.Y, area.Dy())
	if err != nil {
		return damaged(block, err)
	}
	defer func() { _ = rows.Close() }() // all that we wanted was read
	packed, row := make([]byte, stride), l.kind.Make(l.blockWidth*l.samples/l.planes)
	src := row.Bytes()[skip.X*pixel/l.planes:][:wanted.Dx()*pixel/l.planes]
	for y := range wanted.Dy() {
		if _, err := io.ReadFull(rows, packed); err != nil {
			return damaged(block, err)
		}
		l.decodeRow(row, packed)
		out := dst[y*part.Dx()*pixel:]
		if l.planes == 1 {
			copy(out, src)
			continue
		}
		for x := range wanted.Dx() {
			copy(out[x*pixel:][:size], src[x*size:])
		}
	}
	return nil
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
