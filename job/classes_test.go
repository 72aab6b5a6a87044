package job_test

import (
	"bytes"
	"encoding/json"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/labelimg/labelimg/job"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/tools/synth"
)

func TestTheReportGivesEachClassItsShare(t *testing.T) {
	const side = 96
	folder, truth := t.TempDir(), synth.Shapes(side, side, 3, side/3, 1)
	in, report := filepath.Join(folder, "in.png"), filepath.Join(folder, "report.json")
	var file bytes.Buffer
	brute.Check(png.Encode(&file, synth.Noisy(synth.Flat(truth, side, picture.Uint8, 1, 60, 128, 196), 25, 1)))
	brute.Check(os.WriteFile(in, file.Bytes(), 0o600))
	options := job.SegmentOptions{Confidence: filepath.Join(folder, "sure.npy")}
	options.Classes = 3
	brute.Must(job.Segment(t.Context(), job.Files{Inputs: []string{in}, Report: report}, options))
	var got struct {
		Classes []struct {
			Label            int32
			Share, Deviation float64
			Expected         float64 `json:"expected_share"`
		}
	}
	brute.Check(json.Unmarshal(brute.Must(os.ReadFile(report)), &got))
	var want [3]float64
	for _, label := range truth {
		want[label] += 1.0 / (side * side)
	}
	total := 0.0
	for i, c := range got.Classes {
		if total += c.Share; int(c.Label) != i || c.Deviation <= 0 || c.Deviation > 0.02 || math.Abs(c.Expected-want[i]) > 4*c.Deviation {
			t.Errorf("%+v, and the true share is %g", c, want[i])
		}
	}
	if len(got.Classes) != 3 || math.Abs(total-1) > 1e-9 {
		t.Errorf("%d shares add up to %g", len(got.Classes), total)
	}
}
