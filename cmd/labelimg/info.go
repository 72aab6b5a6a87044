package main

import (
	"github.com/labelimg/labelimg/job"
)

func infoCommand() *command {
	return &command{
		name: "info", arguments: "FILE", usage: "describe a file as labelimg reads it",
		common: "json dataset",
		description: `Prints the format, shape, axes, sample type, spacing (depth first), unit and range,
and the datasets of a container.

Examples:
  labelimg info scan.nii.gz
  labelimg info scan.h5 --dataset /exchange/data --json`,
		flags: append(layoutFlags(), toggle(outputHeading, "json", "print one line of JSON")), reads: true,
		prepare: func(f *flagReader) call {
			return bind(job.Info, job.InfoOptions{Resources: f.resources(), JSON: f.Bool("json")})
		},
	}
}
