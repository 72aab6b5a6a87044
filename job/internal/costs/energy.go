package costs

import (
	"context"
	"fmt"
	"math"

	"github.com/labelimg/labelimg/job/internal/fault"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/volume"
)

// Energy returns that of the voxels in a box under the labels that a file gives them. It goes through them a few rows at a time.
func (a Arrays) Energy(ctx context.Context, box volume.Box, labels *volume.Volume, labelFile string) (energy float64, err error) {
	const costsAtOnce = 1 << 18
	rows := 1 + costsAtOnce/a.Costs.Channels/box.Size().X
	for z := box.Min.Z; z < box.Max.Z; z++ {
		for y := box.Min.Y; y < box.Max.Y; y += rows {
			strip := box.Pages(z, z+1)
			strip.Min.Y, strip.Max.Y = y, min(y+rows, box.Max.Y)
			reach := box.Intersect(volume.Box{Min: strip.Min, Max: strip.Max.Add(volume.Point{Y: 1, Z: 1})})
			g, err := a.grid(reach)
			if err != nil {
				return 0, err
			}
			theirs, err := a.labelsIn(reach, labels)
			if err != nil {
				return 0, fault.In(labelFile, err)
			}
			if energy += firstRows(g, theirs, strip.Size().Y); ctx.Err() != nil {
				return 0, context.Cause(ctx)
			}
		}
	}
	return energy, nil
}

func (a Arrays) labelsIn(box volume.Box, v *volume.Volume) (mrf.Labeling, error) {
	piece, err := v.Read(box)
	if err != nil {
		return nil, err
	}
	labels := make(mrf.Labeling, box.Voxels())
	for i, label := range widened(piece) {
		if labels[i] = int32(label); label < 0 || label >= float64(a.Costs.Channels) || label != math.Trunc(label) {
			return nil, fmt.Errorf("%s has labels 0 to %d, not %g", a.place(box, i), a.Costs.Channels-1, label)
		}
	}
	return labels, nil
}

// firstRows returns the costs of the pixels in a grid's first rows, and of the edges that leave them.
func firstRows(g *potts.Grid, labels mrf.Labeling, rows int) float64 {
	sum := g.Data.Sum(0, labels[:rows*g.Width])
	for d := range g.Directions() {
		dx, dy := g.Offset(d)
		for pixel, label := range labels[:rows*g.Width] {
			if other := pixel + dy*g.Width + dx; other < len(labels) && labels[other] != label {
				difference := int(labels[other] - label)
				sum += float64(g.EdgeWeight(pixel%g.Width, pixel/g.Width, d) * g.Penalty.Cost(max(difference, -difference)))
			}
		}
	}
	return sum
}
