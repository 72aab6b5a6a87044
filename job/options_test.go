package job_test

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/labelimg/labelimg/job"
	"github.com/labelimg/labelimg/solve"
)

// The command's flags never let these through.
func TestBadOptionsOfALibraryCallAreRefused(t *testing.T) {
	ready := func(string, string) error { return nil }
	if _, err := job.Paint(t.Context(), job.Files{}, job.PaintOptions{Ready: ready}); !errors.Is(err, solve.ErrSettings) {
		t.Errorf("paint without an input: %v", err)
	}
	files := job.Files{Inputs: []string{"../samples/frames.tif"}, Output: filepath.Join(t.TempDir(), "out.tif")}
	options := job.TomoOptions{Flats: "../samples/flats.tif", Rows: &job.Rows{First: -1, End: 1}}
	if _, err := job.Tomo(t.Context(), files, options); !errors.Is(err, solve.ErrSettings) {
		t.Errorf("tomo from row -1: %v", err)
	}
}
