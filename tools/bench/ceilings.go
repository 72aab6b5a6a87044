package main

import (
	"fmt"
	"log"
	"regexp"
)

// ceilingsTable holds the estimates of memory against measured peaks. Each job starts under a ceiling
// that is too low, and follows the refusals up. It ends the benchmark if any run passes its ceiling.
func ceilingsTable() {
	made := func(prepare func(size int) task, size int, flags string) func() string {
		return func() string { return prepare(size).line + flags }
	}
	onRock := func(line string) func() string {
		return func() string {
			newRock(200).save("rock.tif")
			return line
		}
	}
	heading("Job", "Least ceiling", "Peak under it", "Peak under twice as much", "Peak under none")
	for _, j := range []struct {
		name string
		line func() string
	}{
		{"`denoise`, flat, 3000² pixels", made(noisyShapes, 3000, "")},
		{"`denoise`, colour photograph, 1000² pixels", made(noisyPhotograph, 1000, "")},
		{"`denoise --solver bundle`, 400² pixels", made(noisyShapes, 400, " --solver bundle --max-iterations 8")},
		{"`denoise --volume`, 200³ voxels", onRock("denoise rock.tif --volume -o out.tif")},
		{"`denoise --volume --prior linear`", onRock("denoise rock.tif --volume --prior linear --gap 1e-3 -o out.tif")},
		{"`segment --classes 3`, shaded and blurred, 1000² pixels", made(shadedSlice, 1000, "")},
		{"`segment`, strokes, 2000² pixels", made(strokedPortrait, 2000, " --overlay overlay.png")},
		{"`convert`, 200³ voxels", onRock("convert rock.tif -o out.npy")},
		{"`tomo`, 256² pixels", made(fewViews, 256, "")},
		{"`stereo`, 600² pixels", made(stereoPair, 600, "")},
		{"`match`, 3000 points", made(pointSets, 3000, "")},
		{"`solve`, 100² variables", made(mixedPotts, 100, " --time-limit 5s")},
	} {
		line := j.line()
		least, accepted := leastCeiling(line)
		tight := medianPeak(accepted, under(line, least), under(line, least))
		roomy := medianPeak(under(line, 2*least), under(line, 2*least), under(line, 2*least))
		row(j.name, fmt.Sprint(least, " MiB"), tight, roomy, peakOf(line))
	}
}

var asked = regexp.MustCompile(`needs --max-memory (\d+)MiB`)

func leastCeiling(line string) (mebibytes int, accepted run) {
	for mebibytes = 32; ; {
		r := under(line, mebibytes)
		if r.failure == "" {
			return mebibytes, r
		}
		found := asked.FindStringSubmatch(r.failure)
		if found == nil {
			log.Panic(r.failure)
		}
		mebibytes = int(number(found[1]))
	}
}

func under(line string, mebibytes int) run {
	r := attempt(fmt.Sprintf("%s --max-memory %dMiB", line, mebibytes))
	if r.mebibytes > float64(mebibytes) {
		log.Panicf("%s peaked at %s under a ceiling of %d. %s", line, r.peak(), mebibytes, r.failure)
	}
	return r
}
