package main

import (
	"fmt"
	"math"

	"github.com/labelimg/labelimg/tools/synth"
)

func stereoTable() { printJobs(job{"`stereo`", "² pixels", stereoPair, []int{400, 1000}}) }

func stereoPair(side int) task {
	scene := synth.StereoPair(side, side, 2)
	save("left.png", synth.Noisy(scene.Left, 2, 1))
	save("right.png", synth.Noisy(scene.Right, 2, 2))
	save("truth.npy", scene.Disparities)
	return task{"stereo left.png right.png -o out.npy", func(run) string {
		found := load("out.npy")
		bad := share(side*side, func(i int) bool { return math.Abs(found.At(i)-scene.Disparities.Samples.At(i)) > 1 })
		return fmt.Sprintf("%.1f%% off by over 1", 100*bad)
	}, peer("stereo.disparities")}
}
