package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"slices"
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

// A job writes its inputs at a size, and returns its command line, and how to tell its quality and its peer's.
type job func(side int) (line string, quality, rival func() string)

func jobs() {
	heading("Job", "Size", "Time", "Memory", "Quality", "Peer")
	for _, j := range []struct {
		name, unit string
		job        job
		sizes      []int
	}{
		{"`denoise`, flat", "² pixels", flat, []int{500, 1580}},
		{"`denoise`, colour photograph", "² pixels", photograph, []int{346, 1095, 3464}},
		{"`denoise`, stack of 256² pixels", " pages", stack, []int{20, 200}},
		{"`segment --classes 3`, a shaded, blurred and padded slice", "² pixels", core, []int{300, 1000}},
		{"`segment`, strokes", "² pixels", strokes, []int{346, 1095, 3464}},
		{"`tomo`, 12 noisy views", "² pixels", scan, []int{128, 405}},
		{"`match`, 20% outliers", " points", points, []int{300, 3000}},
		{"`solve --gap 0`, Potts of both signs", "² variables", model, []int{10, 32}},
	} {
		for i, size := range j.sizes {
			line, quality, rival := j.job(size)
			r, beside := measure(line), ""
			if i == 0 && rival != nil {
				beside = rival()
			}
			verdict := map[bool]string{true: "optimal", false: fmt.Sprintf("gap %.0e", r.Gap)}[r.Optimal]
			if quality != nil {
				verdict = quality()
			}
			row(j.name, fmt.Sprint(size, j.unit), duration(r.seconds), r.peak(), verdict, beside)
		}
	}
}

func scored(format, figure string) func() string {
	return func() string { return fmt.Sprintf(format, score(figure, "out.png", "truth.png")) }
}

func denoising(clean *picture.Picture) (string, func() string, func() string) {
	save("truth.png", clean)
	save("in.png", synth.Noisy(clean, 25, 1))
	return "denoise in.png -o out.png", scored("%.1f dB", "psnr"), func() string { return peer("denoise") }
}

func shapes(side int, seed uint64) *picture.Picture {
	return synth.Flat(synth.Shapes(side, side, 4, 60, seed), side, picture.Uint8, 1, 40, 100, 160, 220)
}

func flat(side int) (string, func() string, func() string) { return denoising(shapes(side, 1)) }

func photograph(side int) (string, func() string, func() string) {
	return denoising(synth.Scene(side, side, 3, 1))
}

func stack(pages int) (string, func() string, func() string) {
	save("in.tif", slices.Repeat([]*picture.Picture{synth.Noisy(shapes(256, 1), 25, 1), synth.Noisy(shapes(256, 2), 25, 2)}, pages/2)...)
	return "denoise in.tif -o out.tif", nil, nil
}

func core(side int) (string, func() string, func() string) {
	slice, labels := synth.Core(side, 1)
	save("in.png", slice)
	save("truth.png", synth.Flat(labels, side, picture.Uint8, 1, 0, 1, 2))
	return "segment in.png --classes 3 -o out.png", scored("%.4f right", "accuracy"), func() string { return peer("classes") }
}

func strokes(side int) (string, func() string, func() string) {
	photo, painted, object := synth.Portrait(side, side, 2)
	truth := picture.New(side, side, 1, picture.Uint8)
	for i, inside := range object {
		truth.Samples.Set(i, map[bool]float64{true: 1, false: 2}[inside])
	}
	save("in.png", photo)
	save("strokes.png", painted)
	save("truth.png", truth)
	return "segment in.png --scribbles strokes.png -o out.png", scored("%.4f right", "accuracy"), func() string { return peer("segment") }
}

func scan(side int) (string, func() string, func() string) {
	save("truth.png", synth.Flat(synth.Shapes(side, side, 3, float64(side)/5, 5), side, picture.Uint8, 1, 0, 128, 255))
	brute.Check(exec.Command(binary, "project", "truth.png", "--angles", "12", "--noise", "0.005", "--convention", "skimage", "-o", "scan.json").Run())
	return "tomo --proj scan.json -o out.png", scored("%.4f right", "accuracy"), func() string { return peer("tomo") }
}

func points(count int) (string, func() string, func() string) {
	left, right, partners := synth.PointSets(count, count/5, 1)
	for name, set := range map[string][][2]float64{"left.csv": left, "right.csv": right} {
		var table bytes.Buffer
		for _, p := range set {
			fmt.Fprintf(&table, "%.3f,%.3f\n", p[0], p[1])
		}
		brute.Check(os.WriteFile(name, table.Bytes(), 0o666))
	}
	return "match left.csv right.csv -o pairs.csv", func() string {
		pairs, found := brute.Must(os.ReadFile("pairs.csv")), 0
		for i, partner := range partners {
			found += bytes.Count(pairs, fmt.Appendf(nil, "\n%d,%d\n", i, partner))
		}
		return fmt.Sprintf("%.3f of the pairs", float64(found)/float64(count))
	}, nil
}

func model(side int) (string, func() string, func() string) {
	var file bytes.Buffer
	brute.Check(synth.WriteLG(&file, brute.Must(synth.RandomPotts(side, 5, 0.5, 1)).General()))
	brute.Check(os.WriteFile("model.LG", file.Bytes(), 0o666))
	return "solve model.LG --gap 0 --time-limit 20s", nil, func() string {
		started := time.Now()
		if exec.Command("toulbar2", "model.LG", "-A", "-timer=20").Run() != nil {
			return "not installed"
		}
		return "toulbar2 -A: " + duration(time.Since(started).Seconds())
	}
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
			started := time.Now()
			parallel.For(0, threads, func(_, worker int) {
				for range total / (2 * size) {
					pass(worker)
				}
			})
			return float64(total/(2*size)*2*size*threads) / time.Since(started).Seconds() / 1e9
		}
		sweep := rate(func(worker int) {
			t := &kernel.Tile{Chosen: make([]int16, 1024), Weights: make([]int16, 4096), Trail: make([]int16, layout.Steps*labels*layout.Trail(2)), Scratch: make([]int16, layout.ScratchSize(2, labels)), Labels: labels, Reach: 1, Axes: 2}
			for tile := range tiles {
				t.Records = records[worker][tile*layout.Steps*step:]
				kernel.Forward(t)
			}
		})
		plain := rate(func(worker int) { kernel.AddDifference(floats[worker], floats[worker], floats[worker], 1) })
		row(fmt.Sprintf("%.1f MB", float64(2*size)/1e6), fmt.Sprintf("%.2f ns", float64(2*layout.Record(2))/layout.Lanes/sweep), fmt.Sprintf("%.0f GB/s", sweep), fmt.Sprintf("%.0f GB/s", plain))
	}
}
