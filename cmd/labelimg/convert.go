package main

import (
	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/picture"
)

func convertCommand() *command {
	return &command{
		name: "convert", arguments: "PICTURE", usage: "write a picture as labelimg reads it",
		description: `A .npy or TIFF result keeps every value: [pages x] height x width [x channels],
palette and CMYK as RGB, white-is-zero inverted, alpha last, turned upright.
Several pictures and -o make one stack.

Examples:
  labelimg convert scan.tif -o scan.npy
  labelimg convert slices/ -o stack.tif`,
		suffix: "converted", extension: func(string) string { return ".npy" }, reads: pictureExtensions, paged: true, joins: true,
		outputs: map[string]fileCheck{"output": pictureFile},
		prepare: func(*flagReader) func(*job) error { return convert },
	}
}

func convert(j *job) error {
	names, total := append([]string{j.input}, j.partners...), 0
	// each opens the files one at a time, as there may be thousands.
	each := func(visit func(pictures.Stack) error) error {
		for _, name := range names {
			stack, err := j.openStack(name)
			if err == nil {
				err = visit(stack)
			}
			if j.closeInputs(); err != nil {
				return blame(name, err)
			}
		}
		return nil
	}
	if len(names) > 1 {
		if err := each(func(stack pictures.Stack) error { total += stack.Pages(); return nil }); err != nil {
			return err
		}
	}
	return each(func(stack pictures.Stack) error {
		for _, page := range j.pagesOf(stack) {
			p, err := stack.Page(page)
			if err == nil {
				err = j.interrupted()
			}
			if err == nil {
				err = j.writePage("output", max(total, len(j.pagesOf(stack))), func(pictures.Format) *picture.Picture { return p.Expanded() })
			}
			if err != nil {
				return onPage(stack, page, err)
			}
		}
		return nil
	})
}
