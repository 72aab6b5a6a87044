package vision_test

import (
	"context"
	"fmt"
	"image"
	"log"
	"math/rand/v2"

	"github.com/labelimg/labelimg/vision"
)

// halves returns a noisy picture that is dark on the left and bright on the right.
func halves() *image.Gray {
	img, rng := image.NewGray(image.Rect(0, 0, 200, 200)), rand.New(rand.NewPCG(1, 1))
	for i := range img.Pix {
		img.Pix[i] = uint8(80.5 + float64(i%200/100*90) + 15*rng.NormFloat64())
	}
	return img
}

func ExampleDenoise() {
	result, err := vision.Denoise(context.Background(), halves(), vision.DenoiseOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Options.Levels, result.Gap <= 1e-4)
	// Output: [[80] [170]] true
}

func ExampleSegment() {
	strokes := image.NewGray(image.Rect(0, 0, 200, 200))
	for y := 80; y < 120; y++ {
		strokes.Pix[200*y+20], strokes.Pix[200*y+180] = 1, 2
	}
	result, err := vision.Segment(context.Background(), halves(), vision.SegmentOptions{Scribbles: strokes})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Labels[90], result.Labels[110])
	// Output: 1 2
}
