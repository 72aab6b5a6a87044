// Package scan finds the labels that best explain a measured sinogram.
//
// The convex relaxation gives the bound. Pushing its values to the levels gives
// labelings, and annealing the true energy improves them.
package scan

import (
	"math"
	"slices"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/tomography/internal/geometry"
	"github.com/labelimg/labelimg/tomography/internal/pyramid"
	"github.com/labelimg/labelimg/tomography/internal/sinogram"
)

// A Model is the energy |A x - b|^2 / (2 Sigma^2) plus Weight times the penalties.
type Model struct {
	*pyramid.Pyramid
	// Levels are the attenuations, which labels number as given.
	Levels           []float64
	Hardening, Sigma float64
	Penalty          mrf.Penalty
	Weight           float64
}

// A Problem is a model as the solver sees it. It is a solve.Leader.
type Problem struct {
	Model
	prior   *potts.Grid
	fine    *pyramid.Stage
	data    []float64 // the line integrals of the rays in use
	order   []int32   // the labels, by rising level
	scaling pyramid.Scaling
	// slope is the most that a difference of 1 in a stage's values can be charged without exceeding any penalty.
	slope float64
}

// Memory returns the bytes that reconstructing a scan takes, with its readings and the picture.
func Memory(beam geometry.Beam) float64 {
	const perPixel, perRay, perEntry = 160, 120, 8
	bytes := perPixel*float64(beam.Pixels()) + perRay*float64(len(beam.Angles)*beam.Bins)
	if beam.Entries() <= mostEntries {
		bytes += perEntry * beam.Entries()
	}
	return bytes
}

// New returns the problem of a model.
func New(m Model) *Problem {
	p := &Problem{Model: m, fine: m.Stage(1), scaling: pyramid.Spanning(m.Levels), slope: math.Inf(1)}
	p.prior = &potts.Grid{
		Width: m.Width, Height: m.Height, Labels: len(m.Levels), Data: potts.NoData{}, Threads: m.Threads,
		Penalty: m.Penalty, Weight: m.Weight, Neighbors: m.Neighbors,
	}
	p.data = make([]float64, len(p.fine.Readings))
	for r, reading := range p.fine.Readings {
		p.data[r] = sinogram.Straightened(reading, m.Hardening)
	}
	for _, level := range slices.Sorted(slices.Values(m.Levels)) {
		p.order = append(p.order, int32(slices.Index(m.Levels, level)))
	}
	for a, low := range m.Levels {
		for b, high := range m.Levels {
			if low < high {
				p.slope = min(p.slope, m.Penalty.Cost(a-b)*p.scaling.Range/(high-low))
			}
		}
	}
	return p
}

// residuals returns A x - b.
func (p *Problem) residuals(labels mrf.Labeling) []float64 {
	values, sums := make([]float64, len(labels)), make([]float64, len(p.data))
	for i, label := range labels {
		values[i] = p.Levels[label] * p.PixelSize
	}
	p.fine.ExactForward(sums, values)
	for r, measured := range p.data {
		sums[r] -= measured
	}
	return sums
}

func (p *Problem) squaredResidual(labels mrf.Labeling) (sum float64) {
	for _, r := range p.residuals(labels) {
		sum += float64(r * r)
	}
	return sum
}

// Residual returns the root mean square of A x - b.
func (p *Problem) Residual(labels mrf.Labeling) float64 {
	return math.Sqrt(p.squaredResidual(labels) / float64(len(p.data)))
}

// Energy implements mrf.Problem.
func (p *Problem) Energy(labels mrf.Labeling) float64 {
	for i, empty := range p.Empty {
		if empty && labels[i] != p.order[0] {
			return math.Inf(1)
		}
	}
	return p.squaredResidual(labels)/(2*p.Sigma*p.Sigma) + p.prior.EdgeCost(labels)
}

// Integral implements mrf.Problem.
func (p *Problem) Integral() bool { return false }

// General returns nil: fractional weights make no terms. Lead is the only way to solve a scan.
func (p *Problem) General() *mrf.Model { return nil }

// unit returns the energy that a stage's objective counts as 1.
func (p *Problem) unit() float64 {
	contrast := p.scaling.Range * p.PixelSize / p.Sigma
	return float64(contrast * contrast)
}

// bound evaluates the convex problem's dual at the fine stage's multipliers, in float64.
func (p *Problem) bound() float64 {
	s, length := p.fine, p.scaling.Range*p.PixelSize
	prices, pull := make([]float64, len(p.data)), make([]float64, p.Pixels())
	dual := 0.0
	for r, measured := range p.data {
		prices[r] = float64(s.Multipliers()[r])
		dual -= float64(prices[r] * (measured/length + prices[r]/2))
	}
	s.ExactAdjoint(pull, prices)
	for i, slope := range pull {
		dual += slope * p.scaling.Lowest / p.scaling.Range
		if !p.Empty[i] {
			dual += min(0, slope+s.Inflow(i))
		}
	}
	return max(dual*p.unit(), 0)
}
