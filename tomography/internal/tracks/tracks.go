// Package tracks bounds the energy of one slice more tightly than total variation can.
//
// A relaxation stands for a mixture of labelings. Total variation asks only that their mean fits the readings, so a faint
// disc passes as a dense one that is seldom there, at a share of its border's cost. Here each labeling of the mixture has
// to fit each ray. A ray's track is the chain of pixels nearest to it, and dynamic programming finds the best labels of a
// track together with their sum.
//
// Beyond its tangent, the misfit grows at least as a penalty times each ray's miss of the sum that the tangent expects, less a
// constant. A track pays that for its own sum, and the grid refunds what that sum can differ from the ray's. Multipliers
// move costs of labels and of cuts between the tracks and the grid. The bound is the sum of the tracks' minima and the grid's bound.
//
// Each iteration gives every track a proximal bundle step, and the grid a primal-dual one.
package tracks

import (
	"context"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/tomography/internal/geometry"
	"github.com/labelimg/labelimg/tomography/internal/misfit"
	"github.com/labelimg/labelimg/tomography/internal/projector"
)

// A Problem is an energy: the Term's cost of the values' line integrals over Variance, plus a Potts prior.
type Problem struct {
	geometry.Beam
	projector.Projector
	Term     *misfit.Term
	Variance float64
	// Prior has the weight 1, no direction that weighs nothing, and the threads to use.
	Prior *potts.Grid
	// Values are the labels', from 0 to 1. The pixels that are Empty have the label whose value is 0.
	Values []float64
	Empty  []bool
	// Reference is a good labeling, and Prices are good multipliers of the Term. The method starts from them.
	Reference mrf.Labeling
	Prices    []float64
	// Bound returns one for a grid.
	Bound func(context.Context, *potts.Grid) float64
}

// trackedViews returns how many have tracks. More would each get a smaller share of the same edges.
func trackedViews(beam geometry.Beam) int { return min(len(beam.Angles), 16) }

// Memory returns the bytes that a method takes, without the solver of grids.
func Memory(beam geometry.Beam, prior *potts.Grid) float64 {
	const perRay, perTrack, perShare, perChance = 100, 8 << 10, 20, 70
	views, directions := trackedViews(beam), int(prior.Directions())
	stops := float64(views*beam.Pixels()) / beam.BinPixels
	if directions == 2 { // they go round corners
		stops *= 1.5
	}
	fixed := perRay*beam.Rays() + perTrack*views*beam.Bins + perChance*(prior.Labels+directions)*beam.Pixels() + parts*oracleMemory(beam, prior.Labels)
	return float64(fixed) + float64(stops*float64(perShare*(prior.Labels+1)))
}
