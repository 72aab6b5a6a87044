package pnm

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/labelimg/labelimg/format/internal/decode"
	"github.com/labelimg/labelimg/picture"
)

const floatName = "PFM"

// IsFloat reports whether a file starts like a PFM.
func IsFloat(start string) bool {
	return len(start) > 2 && start[0] == 'P' && (start[1] == 'f' || start[1] == 'F') && start[2] <= ' '
}

// ReadFloat decodes a PFM. The sign of its scale gives the byte order, and the values stay as they are stored.
func ReadFloat(file *io.SectionReader, maxMemory int64) (*picture.Picture, error) {
	start := make([]byte, 256)
	n, _ := file.ReadAt(start, 0) // a short header shows below
	header := strings.NewReader(string(start[:n]))
	var magic string
	var width, height int
	var scale float64
	if _, err := fmt.Fscan(header, &magic, &width, &height, &scale); err != nil || !(scale < 0 || scale > 0) {
		return nil, decode.Malformed(floatName, "its header does not give a width, a height and a scale other than 0")
	}
	channels, first := 1, int64(n-header.Len()+1)
	if magic == "PF" {
		channels = 3
	}
	claim := decode.Claim{Format: floatName, Width: width, Height: height, Channels: channels, Memory: float64(4 * channels), Stored: float64(4 * channels)}
	if err := claim.Check(file.Size(), maxMemory); err != nil {
		return nil, err
	}
	p := picture.New(width, height, channels, picture.Float32)
	values := p.Samples.Bytes()
	if strings.HasPrefix(string(start[first-1:]), "\r\n") {
		first++
	}
	stored := bufio.NewReader(io.NewSectionReader(file, first, file.Size()))
	for _, row := range rowsUpwards(p) {
		if _, err := io.ReadFull(stored, row); err != nil {
			return nil, decode.Malformed(floatName, "the file is cut off")
		}
	}
	if scale > 0 {
		decode.SwapBytes(values, 4)
	}
	return p, nil
}

// WriteFloat encodes a picture as a PFM, in floats of 32 bits.
func WriteFloat(w io.Writer, p *picture.Picture) error {
	magic, ok := map[int]string{1: "Pf", 3: "PF"}[p.Channels]
	if !ok {
		return decode.Unsupported("output", "a .pfm file holds 1 or 3 channels, not %d; use .tif or .npy", p.Channels)
	}
	_, err := fmt.Fprintf(w, "%s\n%d %d\n-1.0\n", magic, p.Width, p.Height)
	for _, row := range rowsUpwards(p.As(picture.Float32)) {
		if err == nil {
			_, err = w.Write(row)
		}
	}
	return err
}

func rowsUpwards(p *picture.Picture) [][]byte {
	rows := slices.Collect(slices.Chunk(p.Samples.Bytes(), 4*p.Width*p.Channels))
	slices.Reverse(rows)
	return rows
}
