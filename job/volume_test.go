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
