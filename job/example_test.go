package job_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/labelimg/labelimg/job"
)

// Two pictures are a batch. With zero options, levels and noise are estimated for each.
func ExampleDenoise() {
	folder, err := os.MkdirTemp("", "clean")
	if err != nil {
		log.Panic(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()

	files := job.Files{Inputs: []string{"../samples/shapes.png", "../samples/phantom.png"}, OutDir: folder, Format: "tif"}
	result, err := job.Denoise(context.Background(), files, job.DenoiseOptions{})
	if err != nil {
		log.Panic(err)
	}
	for _, report := range result.Reports {
		fmt.Println(filepath.Base(report.Output), report.Gap <= 1e-4)
	}
	// Output:
	// shapes.denoised.tif true
	// phantom.denoised.tif true
}
