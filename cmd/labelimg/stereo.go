package main

import (
	"math"

	"github.com/urfave/cli/v2"

	"github.com/labelimg/labelimg/job"
	"github.com/labelimg/labelimg/stereo"
)

func stereoCommand() *command {
	return &command{
		name: "stereo", arguments: "LEFT RIGHT", usage: "find the disparities of a rectified pair of pictures",
		common: "output disparities occlusions",
		description: `What is at column x of the left picture is at x - disparity in the right one.
As .npy, .tif or .pfm the result is in pixels; as .png it is a map to look at.
The range is estimated, and exposures may differ.

Examples:
  labelimg stereo left.png right.png
  labelimg stereo left.png right.png -o disparities.npy --occlusions hidden.png`,
		flags: []cli.Flag{
			option(modelHeading, "disparities", "search the whole pixels `MIN:MAX`"),
			option(outputHeading, "occlusions", "mark in `FILE` the pixels that the right picture does not confirm"),
			option(modelHeading, "weight", "a step of one pixel costs `W`, where a mismatch costs 1 (default: estimated)"),
		},
		solves: true, reads: true, writes: true, gap: stereo.DefaultGap,
		prepare: func(f *flagReader) call {
			options := stereo.Options{Disparities: f.disparities(), Weight: f.nonNegative("weight"), Settings: f.settings()}
			return bind(job.Stereo, job.StereoOptions{Options: options, Occlusions: f.String("occlusions")})
		},
	}
}

func (f *flagReader) disparities() *stereo.Range {
	if !f.given("disparities") {
		return nil
	}
	ends := parseIntegers(f.String("disparities"), ":", -math.MaxInt32, math.MaxInt32)
	if len(ends) != 2 {
		f.fail("disparities", "two whole numbers such as 0:64")
		return nil
	}
	return &stereo.Range{Min: ends[0], Max: ends[1]}
}
