package stereo_test

import (
	"context"
	"fmt"
	"log"

	"github.com/labelimg/labelimg/stereo"
	"github.com/labelimg/labelimg/tools/synth"
)

func ExampleMatch() {
	scene := synth.StereoPair(140, 80, 1) // whose wall has moved by 6 pixels
	result, err := stereo.Match(context.Background(), scene.Left, scene.Right, stereo.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f %v\n", result.Disparities.Samples.At(5*140+70), result.Gap < 0.01)
	// Output: 6 true
}
