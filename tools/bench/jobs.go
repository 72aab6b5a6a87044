package main

import (
	"encoding/json"
	"fmt"
	"os/exec"

	"github.com/labelimg/labelimg/tools/brute"
)

// A job has a row for each of its sizes.
type job struct {
	name, unit string
	// prepare writes the inputs and the truth.
	prepare func(size int) task
	sizes   []int
}

// A task is a command line, and how to tell the quality of its result and of its peer's.
type task struct {
	line          string
	quality, peer func(ours run) string
}

func printJobs(jobs ...job) {
	heading("Job", "Size", "Time", "Memory", "Quality", "Peer")
	for _, j := range jobs {
		for _, size := range j.sizes {
			t := j.prepare(size)
			r := measure(t.line)
			row(j.name, fmt.Sprint(size, j.unit), duration(r.seconds), r.peak(), t.quality(r), t.peer(r))
		}
	}
}

// accuracy asks labelimg score, which pairs the values of the result and the truth by rank.
func accuracy(run) string {
	var scores struct{ Accuracy float64 }
	brute.Check(json.Unmarshal(brute.Must(exec.Command(binary, "score", "out.png", "truth.png").Output()), &scores))
	return fmt.Sprintf("%.4f right", scores.Accuracy)
}

// share returns that of the numbers below a count for which something holds.
func share(count int, holds func(i int) bool) float64 {
	found := 0
	for i := range count {
		if holds(i) {
			found++
		}
	}
	return float64(found) / float64(count)
}
