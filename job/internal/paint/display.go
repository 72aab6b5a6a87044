package paint

import (
	"fmt"

	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/volume"
)

// displayed returns the samples of a piece that the page turns into colours: up to three channels, as bytes,
// 16-bit numbers or floats. The page sets the contrast, and so needs no round trip for it.
func displayed(piece *picture.Picture) *picture.Picture {
	piece = piece.Expanded()
	if shown := min(piece.Colors(), 3); shown < piece.Channels {
		piece = piece.Select([]int{0, 1, 2}[:shown]...)
	}
	if kind := piece.Samples.Kind(); kind != picture.Uint8 && kind != picture.Uint16 {
		return piece.As(picture.Float32)
	}
	return piece
}

// A description is what the page needs to know once.
type description struct {
	Name      string `json:"name"`
	LabelFile string `json:"labelFile"`
	Width     int    `json:"width"`
	Height    int    `json:"height"`
	Pages     int    `json:"pages"`
	// Channels and Kind are those of the displayed samples.
	Channels int          `json:"channels"`
	Kind     picture.Kind `json:"kind"`
	// White is the value of full brightness of samples that are shown as they are, and otherwise 0.
	White  float64  `json:"white"`
	Colors []string `json:"colors"`
}

func (s *session) description() description {
	size, voxel := s.Volume.Size, displayed(s.Volume.Piece(volume.Point{X: 1, Y: 1, Z: 1}))
	d := description{Name: s.Name, LabelFile: s.LabelFile, Width: size.X, Height: size.Y, Pages: size.Z, Channels: voxel.Channels, Kind: voxel.Samples.Kind()}
	if d.Kind == picture.Uint8 {
		_, d.White = voxel.Range()
	}
	for _, c := range labelPalette() {
		d.Colors = append(d.Colors, fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B))
	}
	return d
}
