package job_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/job"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/tools/brute"
)

func TestAStreamThatIsInterruptedLeavesNothing(t *testing.T) {
	folder := t.TempDir()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	settings := solve.Settings{MaxMemory: memory.Ceiling(4e6), Observe: func(p solve.Progress) {
		if p.Block == 1 && p.Blocks > 2 {
			cancel()
		}
	}}
	files := job.Files{Inputs: []string{"../samples/costs.npy"}, Output: filepath.Join(folder, "labels.tif"), LabelsOut: filepath.Join(folder, "labels.npy")}
	_, err := job.Solve(ctx, files, job.SolveOptions{Volume: true, Weight: new(9.0), Settings: settings})
	if left := brute.Must(os.ReadDir(folder)); !errors.Is(err, context.Canceled) || len(left) > 0 {
		t.Errorf("%v, and left %v", err, left)
	}
}

func TestAStreamReportsTheEnergyOfTheLabelsItWrites(t *testing.T) {
	folder, blocks := t.TempDir(), 0
	files := job.Files{Inputs: []string{"../samples/costs.npy"}, Output: filepath.Join(folder, "blocks.tif")}
	options := job.SolveOptions{Volume: true, Weight: new(9.0)}
	options.MaxMemory, options.Observe = memory.Ceiling(4<<20), func(p solve.Progress) { blocks = p.Blocks }
	streamed := brute.Must(job.Solve(t.Context(), files, options)).Reports[0]

	options.Settings, options.Evaluate, files.Output = solve.Settings{}, files.Output, filepath.Join(folder, "whole.tif")
	whole := brute.Must(job.Solve(t.Context(), files, options)).Reports[0]
	if blocks < 2 || streamed.Energy != *whole.Evaluated || streamed.LowerBound > whole.Energy {
		t.Errorf("%d blocks report %g and %g; their labels cost %g, and the best %g", blocks, streamed.Energy, streamed.LowerBound, *whole.Evaluated, whole.Energy)
	}
}
