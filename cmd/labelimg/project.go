package main

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/labelimg/labelimg/format/lpmp"
	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/format/projections"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/tomography"
)

func projectCommand() *command {
	return &command{
		name: "project", arguments: "PICTURE", usage: "make projections of a picture, for tomo",
		description: `Writes a sinogram, or with --exact the sums of the label numbers along rays. A .json
file carries its geometry and levels. A sinogram can also be a bare .npy, .tif or
.csv array, and exact sums a .txt file in LPMP's format.

Examples:
  labelimg project phantom.png --angles 8 --noise 0.01 -o scan.json
  labelimg project phantom.png --angles 0,45,90,135 --exact -o sums.txt`,
		flags: slices.Concat(geometryFlags(), []cli.Flag{
			option(geometryHeading, "bins", "the detector has `N` bins (default: enough for the diagonal)"),
			toggle(modelHeading, "exact", "write exact sums of label numbers"),
			option(modelHeading, "noise", "add Gaussian noise of deviation `SHARE` times the highest reading"),
			option(modelHeading, "seed", "start the noise from `N`"),
		}, smoothingFlags()[:3]),
		suffix: "projected", reads: pictureExtensions, extension: func(string) string { return ".json" },
		outputs: map[string]fileCheck{"output": oneOf(".json", ".txt", ".npy", ".tif", ".tiff", ".csv")},
		prepare: prepareProject,
	}
}

// mostStoredLevels is the most values that a picture can have and still count as made of levels.
const mostStoredLevels = 64

func prepareProject(f *flagReader) func(*job) error {
	flags, bins, noise := f.geometry(), f.count("bins"), valueOf(f.nonNegative("noise"))
	penalty, weight := f.penalty(), f.nonNegative("weight")
	if !f.given("angles") {
		f.fail("angles", "given")
	}
	return func(j *job) error {
		p, err := j.readPicture(j.input)
		if err != nil {
			return err
		}
		g, err := j.overlay(tomography.Geometry{Width: p.Width, Height: p.Height, Bins: bins}, flags)
		if err != nil {
			return err
		}
		file, out := &projections.File{Scan: tomography.Scan{Geometry: g}, Levels: p.Distinct(mostStoredLevels)}, j.outputs["output"]
		if f.Bool("exact") || out.extension == ".txt" {
			return projectExactly(j, p, file, penalty, weight)
		}
		if err := j.refuse("a sinogram; give it to tomo", "prior", "truncate", "weight"); err != nil {
			return err
		}
		if file.Scan, err = tomography.Project(p, g, 0, 0); err == nil && noise > 0 {
			file.Scan, err = tomography.Project(p, g, noise*slices.Max(file.Scan.Data), j.settings.Seed)
		}
		if err != nil {
			return err
		}
		if len(file.Levels) < 2 {
			file.Levels = nil
		}
		return writeSinogram(j, file)
	}
}

func writeSinogram(j *job, file *projections.File) error {
	out, scan := j.outputs["output"], file.Scan
	if out.extension == ".json" {
		return projections.Write(out, file)
	}
	array := arranged(&picture.Picture{Width: scan.Bins, Height: len(scan.Angles), Channels: 1, Samples: picture.Slice[float64](scan.Data)}, scan.Convention)
	if out.extension != ".csv" {
		return j.writePage("output", 1, func(pictures.Format) *picture.Picture { return array.As(picture.Float32) })
	}
	rows := make([][]string, array.Height)
	for i := range array.Pixels() {
		rows[i/array.Width] = append(rows[i/array.Width], formatNumber(array.Samples.At(i)))
	}
	return csv.NewWriter(out).WriteAll(rows)
}

// arranged turns a sinogram between angles x bins and the convention's own order.
func arranged(sinogram *picture.Picture, convention tomography.Convention) *picture.Picture {
	if convention == tomography.Skimage {
		return transposed(sinogram)
	}
	return sinogram
}

func transposed(p *picture.Picture) *picture.Picture {
	const orientation = 5
	return p.Upright(orientation)
}

func projectExactly(j *job, p *picture.Picture, file *projections.File, penalty mrf.Penalty, weight *float64) error {
	out := j.outputs["output"]
	if err := errors.Join(j.refuse("exact sums", "noise", "bins", "center", "source-distance"), oneOf(".json", ".txt")(out.extension)); err != nil {
		return usageError(err.Error())
	}
	if file.Levels == nil || !p.Gray() {
		return fmt.Errorf("exact sums need a grey picture of at most %d values", mostStoredLevels)
	}
	labels := make(mrf.Labeling, p.Pixels())
	for i := range labels {
		labels[i] = int32(max(slices.Index(file.Levels, p.Samples.At(i*p.Channels)), 0))
	}
	if file.Rays = tomography.SumsAlong(labels, p.Width, file.Scan.Angles); out.extension == ".json" {
		return projections.Write(out, file)
	}
	sums, err := sumsOf(j, file, penalty, weight)
	if err != nil {
		return err
	}
	return lpmp.Write(out, sums)
}

// sumsOf adds a prior to a file's exact sums: by default the paper's |a - b|.
func sumsOf(j *job, file *projections.File, penalty mrf.Penalty, weight *float64) (*tomography.Sums, error) {
	const perLabel = 300
	g := file.Scan.Geometry
	if err := j.checkMemory("these ray sums", float64(g.Width)*float64(g.Height)*float64(perLabel*len(file.Levels))); err != nil {
		return nil, err
	}
	penalty.Shape = cmp.Or(penalty.Shape, mrf.Linear)
	return tomography.NewSums(g.Width, g.Height, len(file.Levels), penalty, *cmp.Or(weight, new(1.0)), file.Rays)
}
