package main

import (
	"github.com/labelimg/labelimg/job"
)

func convertCommand() *command {
	return &command{
		name: "convert", arguments: "PICTURE", usage: "write a picture as labelimg reads it",
		description: `A .npy or TIFF result keeps every value: [pages x] height x width [x channels],
palette and CMYK as RGB, white-is-zero inverted, alpha last, turned upright.
Several pictures and -o make one stack, and the files of shards one result.

Examples:
  labelimg convert scan.tif -o scan.npy
  labelimg convert slices/ -o stack.tif`,
		flags: layoutFlags(), batches: true,
		reads: true, writes: true,
		prepare: func(f *flagReader) call { return bind(job.Convert, f.resources()) },
	}
}
