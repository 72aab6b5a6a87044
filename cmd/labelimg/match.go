package main

import (
	"github.com/urfave/cli/v2"

	"github.com/labelimg/labelimg/job"
	"github.com/labelimg/labelimg/matching"
)

func matchCommand() *command {
	return &command{
		name: "match", arguments: "MODEL.dd | LEFT.csv RIGHT.csv", usage: "match two graphs or two point sets",
		common: "output draw",
		description: `Point sets have one x,y to a row, and may differ by scale, rotation, shift,
jitter and outliers. The result is a CSV of left,right row numbers from 0.

Examples:
  labelimg match before.csv after.csv --draw pairs.png
  labelimg match pixels.csv microns.csv --scale 0.65
  labelimg match model.dd --gap 0 --time-limit 10s -o pairs.csv`,
		flags: []cli.Flag{
			option(modelHeading, "scale", "lengths in RIGHT are `F` times those in LEFT"),
			option(modelHeading, "jitter", "the deviation `S` between partners, in RIGHT's units"),
			option(outputHeading, "draw", "draw the pairs in `FILE`: .png or .svg"),
		},
		solves: true, batches: true,
		prepare: func(f *flagReader) call {
			points := matching.PointOptions{Scale: f.positive("scale"), Jitter: f.positive("jitter"), Settings: f.settings()}
			return bind(job.Match, job.MatchOptions{PointOptions: points, Draw: f.String("draw")})
		},
	}
}
