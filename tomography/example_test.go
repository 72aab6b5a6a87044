package tomography_test

import (
	"context"
	"fmt"
	"image"
	"image/draw"
	"log"
	"math"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/tomography"
	"github.com/labelimg/labelimg/volume"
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

func ExampleReconstructStack() {
	// The counts behind a rod of radius 8 on the axis: 12 frames of 4 rows and 32 bins.
	const frames, rows, bins = 12, 4, 32
	projections, flats := picture.New(bins, frames*rows, 1, picture.Float32), picture.New(bins, rows, 1, picture.Float32)
	for i := range projections.Pixels() {
		t := float64(i%bins) - 15.5
		projections.Samples.Set(i, 1000*math.Exp(-0.05*2*math.Sqrt(max(64-t*t, 0))))
		flats.Samples.Set(i%flats.Pixels(), 1000)
	}
	var raw tomography.Frames
	raw.Projections, _ = volume.Of(projections, frames)
	raw.Flats, _ = volume.Of(flats, 1)
	stack, err := raw.Stack(context.Background(), 0)
	if err != nil {
		log.Fatal(err)
	}
	stack.Angles, stack.Coupled = tomography.EvenAngles(frames), true
	_, err = tomography.ReconstructStack(context.Background(), stack, 0, rows, tomography.ScanOptions{}, func(slab tomography.Slab) error {
		fmt.Printf("%d slices of the levels %.2f\n", slab.Slices, slab.Options.Levels)
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output: 4 slices of the levels [0.00 0.05]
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
