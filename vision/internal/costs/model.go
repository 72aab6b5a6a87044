// Package costs builds the energies of pieces: the data terms, and the grids around them.
package costs

import (
	"math"

	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/vision/internal/colors"
	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/volume"
)

// MostFlatLevels is the most levels that a noisy picture of flat areas is taken to have.
const MostFlatLevels = 32

// Noise is vision.Noise.
type Noise string

// The kinds of noise.
const (
	Gaussian Noise = "gaussian"
	Impulse  Noise = "impulse"
)

// A Model explains each voxel by one of some levels. Its fields are those of
// vision.DenoiseOptions, and it is complete once none is left to estimate.
type Model struct {
	Levels     []colors.Color
	LevelCount int
	Noise      Noise
	Sigma      float64
	Prior      mrf.Shape
	Truncate   float64
	Weight     *float64
	Neighbors  int
	Channels   Channels
	Spacing    volume.Spacing

	solve.Settings
}

// Grid returns the energy of a piece under a complete model with joint channels.
func (m Model) Grid(p observed.Piece) *potts.Grid {
	size, centres := p.Box.Size(), make([][]float64, p.Colors())
	for c := range centres {
		for _, level := range m.Levels {
			centres[c] = append(centres[c], level[c])
		}
	}
	return &potts.Grid{
		Width: size.X, Height: size.Y, Depth: size.Z, Labels: len(m.Levels),
		Data: &levelData{
			picture: p.Picture, centres: centres, missing: p.Missing, spacing: m.Step(),
			scale: 1 / (2 * m.Sigma * m.Sigma), impulse: m.Noise == Impulse,
		},
		Penalty: mrf.Penalty{Shape: m.Prior, Truncate: m.Truncate},
		Weight:  *m.Weight, Spacing: m.Spacing, Neighbors: m.Neighbors, Threads: m.Threads,
	}
}

// Step returns the distance between evenly spaced grey levels, or else 0.
func (m Model) Step() float64 {
	if len(m.Levels) < 2 || len(m.Levels[0]) > 1 {
		return 0
	}
	first, last := m.Levels[0][0], m.Levels[len(m.Levels)-1][0]
	for k, v := range numbers.Spaced(first, last, len(m.Levels)) {
		if math.Abs(m.Levels[k][0]-v) > 0x1p-50*math.Abs(last-first) {
			return 0
		}
	}
	return (last - first) / float64(len(m.Levels)-1)
}

// Coupling returns the weight of a voxel's six edges over that of a pixel's four: 1.5 for equal spacing.
func Coupling(spacing volume.Spacing) float64 {
	g := potts.Grid{Weight: 1, Neighbors: 6, Spacing: spacing}
	return (g.BaseWeight(potts.Right) + g.BaseWeight(potts.Down) + g.BaseWeight(potts.Behind)) / 2
}
