package tomography_test

import (
	"context"
	"fmt"
	"image"
	"image/draw"
	"log"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/tomography"
)

func ExampleReconstruct() {
	object := image.NewGray(image.Rect(0, 0, 32, 32))
	draw.Draw(object, image.Rect(6, 9, 20, 27), image.White, image.Point{}, draw.Src)
	scan, err := tomography.Project(object, tomography.Geometry{Angles: tomography.EvenAngles(5)}, 0, 0)
	if err != nil {
		log.Fatal(err)
	}
	result, err := tomography.Reconstruct(context.Background(), scan, tomography.ScanOptions{Levels: []float64{0, 255}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("residual %.3f\n", result.Residual)
	// Output: residual 0.000
}

func ExampleReconstructSums() {
	rays := tomography.SumsAlong(mrf.Labeling{0, 1, 1, 0, 2, 2, 0, 0, 0}, 3, []float64{0, 45, 90})
	sums, err := tomography.NewSums(3, 3, 3, mrf.Penalty{Shape: mrf.Linear}, 1, rays)
	if err != nil {
		log.Fatal(err)
	}
	result, err := tomography.ReconstructSums(context.Background(), sums, solve.Settings{})
	fmt.Println(result.Labels, result.Optimal, err)
	// Output: [0 1 1 0 2 2 0 0 0] true <nil>
}
