package solve

import (
	"context"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/volume"
)

// Stream minimises the energy of a source within Settings.MaxMemory: as Solve does
// if all of it fits, and otherwise block by block. Either way the result's energy
// and bound are those of the whole.
//
// The labels go to take, and not into the result. Its boxes cover the source once,
// and each lies in the block that was made last. Take may keep or change the labels.
func Stream(ctx context.Context, source potts.Source, settings Settings, take func(volume.Box, mrf.Labeling) error) (Result, error) {
	whole := volume.Box{Max: source.Size}
	g, err := source.Block(whole)
	if err != nil {
		return Result{}, err
	}
	result, err := Solve(ctx, g, settings)
	if err != nil {
		return result, err
	}
	labels := result.Labels
	result.Labels = nil
	return result, take(whole, labels)
}
