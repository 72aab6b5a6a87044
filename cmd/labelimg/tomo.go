package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/labelimg/labelimg/job"
	"github.com/labelimg/labelimg/tomography"
)

func tomoCommand() *command {
	return &command{
		name: "tomo", arguments: "--proj FILE", usage: "reconstruct a picture of a few materials from projections",
		description: `FILE is a sinogram or a stack of them (.npy, TIFF, PNG, CSV), the JSON that project
writes, or exact ray sums in LPMP's text format. A .npy or TIFF result holds the
levels' values, and a PNG is for viewing.

Examples:
  labelimg tomo --proj scan.npy
  labelimg tomo --proj radon.npy --convention skimage --angles 8 --size 256 --levels 0,1
  labelimg tomo --proj fan.tif --angles @angles.txt --pixel-size 0.15 --bin-size 0.2 \
      --source-distance 410 --detector-distance 143 --levels 2 --hardening auto -o out.tif`,
		flags: slices.Concat(geometryFlags(), []cli.Flag{
			option(modelHeading, "proj", "read the projections from `FILE`"),
			option(geometryHeading, "size", "the picture's `SIZE`: N or WxH (default: the detector's width)"),
			option(geometryHeading, "support", "`WHERE` the object can be: auto, disc, none, or a mask file"),
			option(modelHeading, "levels", "the `LEVELS`: values, or a count whose values are estimated"),
			option(modelHeading, "sigma", "the deviation `S` of the line integrals' noise"),
			option(modelHeading, "transmission", "the data are intensities, and the open beam reads `VALUE`, or auto"),
			option(modelHeading, "background", "subtract `VALUE`, which a line integral reads where there is nothing"),
			option(modelHeading, "hardening", "undo measured = p - `B` p^2; a number or auto (default: 0)"),
			option(modelHeading, "neighbors", "`N` = 4 or 8 neighbours; a diagonal weighs 1/sqrt(2)"),
			weightFlag(),
		}, priorFlags()),
		solves: true, batches: true, reads: true, writes: true, inputFlag: "proj", prepare: prepareTomo,
	}
}

func prepareTomo(f *flagReader) call {
	levels, penalty := f.levels(), f.penalty()
	options := job.TomoOptions{Geometry: f.geometry(), AngleFile: f.angleFile(), ScanOptions: tomography.ScanOptions{
		LevelCount: levels.count, Levels: slices.Concat(levels.values...), Sigma: f.positive("sigma"),
		Prior: penalty.Shape, Truncate: penalty.Truncate, Weight: f.nonNegative("weight"), Neighbors: f.neighbors(),
		Transmission: f.IsSet("transmission"), OpenBeam: f.positive("transmission"), Background: f.number("background", "a number or auto", anyNumber),
		Hardening: valueOf(f.number("hardening", "a number or auto", anyNumber)), FitHardening: f.String("hardening") == "auto",
		FitCenter: f.String("center") == "auto", Support: tomography.Support(f.String("support")), Settings: f.settings(),
	}}
	if len(options.Levels) != len(levels.values) {
		f.fail("levels", "a count or numbers")
	}
	if !slices.Contains([]string{"", "auto", "disc", "none"}, f.String("support")) {
		options.MaskFile, options.Support = f.String("support"), ""
	}
	return bind(job.Tomo, options)
}
