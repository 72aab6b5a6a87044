package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"os/exec"
	"slices"
	"time"

	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/tools/synth"
)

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
		{"`stereo`", "² pixels", pair, []int{400, 1000}},
		{"`match`, 20% outliers", " points", points, []int{300, 3000}},
		{"`solve --gap 0`, Potts of both signs", "² variables", model, []int{10, 32}},
	} {
		for _, size := range j.sizes {
			line, quality, rival := j.job(size)
			r, beside := measure(line), ""
			if rival != nil {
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

func pair(side int) (string, func() string, func() string) {
	scene := synth.StereoPair(side, side, 2)
	save("left.png", synth.Noisy(scene.Left, 2, 1))
	save("right.png", synth.Noisy(scene.Right, 2, 2))
	save("truth.npy", scene.Disparities)
	return "stereo left.png right.png -o out.npy", func() string {
		found, bad := load("out.npy"), 0.0
		for i := range side * side {
			if math.Abs(found.At(i)-scene.Disparities.Samples.At(i)) > 1 {
				bad++
			}
		}
		return fmt.Sprintf("%.1f%% off by over 1", 100*bad/float64(side*side))
	}, func() string { return peer("stereo") }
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
		var said []byte
		seconds := median(func() float64 {
			started := time.Now()
			said, _ = exec.Command("toulbar2", "model.LG", "-A", "-timer=20").Output() // what it says tells
			return time.Since(started).Seconds()
		})
		switch {
		case len(said) == 0:
			return "did not run"
		case bytes.Contains(said, []byte("Optimum:")):
			return "toulbar2 -A: optimal in " + duration(seconds)
		}
		return "toulbar2 -A: no proof in " + duration(seconds)
	}
}
