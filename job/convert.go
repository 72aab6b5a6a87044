package job

import (
	"context"

	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/job/internal/fault"
	"github.com/labelimg/labelimg/job/internal/output"
	"github.com/labelimg/labelimg/picture"
)

// Convert writes pictures as labelimg reads them. Several inputs and one Output make one stack.
func Convert(ctx context.Context, files Files, options Resources) (Result, error) {
	c := command{
		name: "convert", suffix: "converted", extension: always(".npy"), reads: pictureExtensions, paged: true, joins: true,
		outputs: destinations{output.Result: {files.Output, pictureFile}}, settings: options.settings(), work: convert,
	}
	return c.run(ctx, files)
}

func convert(t *task) error {
	names, total := append([]string{t.input}, t.partners...), 0
	// each opens the files one at a time, as there may be thousands.
	each := func(visit func(pictures.Stack) error) error {
		for _, name := range names {
			stack, err := t.in.Stack(name)
			if err == nil {
				err = visit(stack)
			}
			if t.in.Close(); err != nil {
				return fault.In(name, err)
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
		for _, page := range t.pagesOf(stack) {
			p, err := stack.Page(page)
			if err == nil {
				err = t.interrupted()
			}
			if err == nil {
				err = t.writePage(output.Result, max(total, len(t.pagesOf(stack))), func(pictures.Format) *picture.Picture { return p.Expanded() })
			}
			if err != nil {
				return onPage(stack, page, err)
			}
		}
		return nil
	})
}
