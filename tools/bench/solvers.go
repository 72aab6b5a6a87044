package main

import (
	"fmt"
	"os/exec"
	"regexp"
	"strconv"
	"time"

	"github.com/labelimg/labelimg/internal/kernel"
	"github.com/labelimg/labelimg/internal/kernel/layout"
	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/tools/synth"
)

func grids() {
	heading("Levels", "`auto`", "`trws`", "`bundle`", "`trw`", "`entropic`", "`auto` is faster than `trws` by")
	for _, levels := range []int{2, 8} {
		save("in.png", synth.Noisy(synth.Flat(synth.Shapes(512, 512, levels, 60, 1), 512, picture.Uint8, 1, numbers.Spaced(40, 215, levels)...), 60/float64(levels/2+1)+10, 1))
		cells, seconds := []string{fmt.Sprint(levels)}, []float64{}
		for _, solver := range []string{"auto", "trws", "bundle", "trw", "entropic"} {
			r := measure(fmt.Sprintf("denoise in.png --levels 40:215:%d --sigma %g --weight 1.5 --time-limit 15s --solver %s", levels, 60/float64(levels/2+1)+10, solver))
			if cells, seconds = append(cells, duration(r.seconds)), append(seconds, r.seconds); r.Gap > 1e-4 {
				cells[len(cells)-1] += fmt.Sprintf(" (gap %.0e)", r.Gap)
			}
		}
		row(append(cells, fmt.Sprintf("%.0f times", seconds[1]/seconds[0]))...)
	}
}

// projector reads the Go benchmark, as the package is not ours to import.
func projector() {
	benchmark := exec.Command("go", "test", "-run", "-", "-bench", `Projector/.*512_180_1_0`, "-cpu", "1", "-count", "5", "./tomography/internal/projector")
	benchmark.Dir = project
	times := map[string][]float64{}
	for _, found := range regexp.MustCompile(`(forward|adjoint).*\s([\d.]+) ns/voxel`).FindAllStringSubmatch(string(brute.Must(benchmark.Output())), -1) {
		times[found[1]] = append(times[found[1]], brute.Must(strconv.ParseFloat(found[2], 64)))
	}
	heading("Projector, per voxel and view", "Forward", "Adjoint", "Peer")
	row("512² pixels, 180 parallel views, one thread", fmt.Sprintf("%.2f ns", middle(times["forward"])), fmt.Sprintf("%.2f ns", middle(times["adjoint"])), peer("projector"))
}

// bandwidth compares the sweep kernel's traffic, in and out of the cache, with the simplest loop that reads and writes as much.
func bandwidth() {
	const labels, total = 8, 1 << 30
	step := labels * layout.Record(2)
	heading("Working set per core", "Sweep, per pixel and label", "Its traffic", "Plain read and write")
	for _, tiles := range []int{8, 4000} {
		size, threads := (tiles*layout.Steps+2*layout.Margin)*step, parallel.Threads(0)
		records, floats := parallel.Scratch[int16](0, size), parallel.Scratch[float32](0, size/2)
		rate := func(pass func(worker int)) float64 {
			parallel.For(0, threads, func(_, worker int) { pass(worker) }) // touches the memory
			return median(func() float64 {
				started := time.Now()
				parallel.For(0, threads, func(_, worker int) {
					for range total / (2 * size) {
						pass(worker)
					}
				})
				return float64(total/(2*size)*2*size*threads) / time.Since(started).Seconds() / 1e9
			})
		}
		workers := make([]*kernel.Tile, threads)
		for i := range workers {
			workers[i] = &kernel.Tile{Chosen: make([]int16, 1024), Weights: make([]int16, 4096), Trail: make([]int16, layout.Steps*labels*layout.Trail(2)), Scratch: make([]int16, layout.ScratchSize(2, labels)), Labels: labels, Reach: 1, Axes: 2}
		}
		sweep := rate(func(worker int) {
			t := workers[worker]
			for tile := range tiles {
				t.Records = records[worker][tile*layout.Steps*step:]
				kernel.Forward(t)
			}
		})
		plain := rate(func(worker int) { kernel.AddDifference(floats[worker], floats[worker], floats[worker], 1) })
		row(fmt.Sprintf("%.1f MB", float64(2*size)/1e6), fmt.Sprintf("%.2f ns", float64(2*layout.Record(2))/layout.Lanes/sweep), fmt.Sprintf("%.0f GB/s", sweep), fmt.Sprintf("%.0f GB/s", plain))
	}
}
