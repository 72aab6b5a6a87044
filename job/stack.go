package job

import (
	"bytes"
	"fmt"
	"slices"
	"sync"

	"github.com/labelimg/labelimg/format/npy"
	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/job/internal/fault"
	"github.com/labelimg/labelimg/job/internal/output"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/solve"
)

// pagesOf lists the pages of a stack that are this job's.
func (t *task) pagesOf(stack pictures.Stack) []int {
	if t.page != nil {
		return []int{*t.page}
	}
	pages := make([]int, stack.Pages())
	for i := range pages {
		pages[i] = i
	}
	return pages
}

func onPage(stack pictures.Stack, page int, err error) error {
	if err == nil || stack.Pages() == 1 {
		return err
	}
	return fmt.Errorf("page %d: %w", page, err)
}

// A pageWork solves one page, and returns how to write it as one of so many.
type pageWork func(page int, p *picture.Picture, settings solve.Settings) (write func(pages int) error, err error)

// eachPage solves the job's pages and writes them in order. Small ones are solved
// side by side, one to a thread, so only that many are in memory.
func (t *task) eachPage(stack pictures.Stack, work pageWork) error {
	const smallPixels = 1 << 18
	pages, together := t.pagesOf(stack), 1
	for done := 0; done < len(pages); {
		batch, settings := pages[done:min(done+together, len(pages))], t.settings
		if len(batch) > 1 {
			settings.Threads, settings.MaxMemory, settings.Observe = 1, memory.Limit(settings.MaxMemory)/int64(len(batch)), nil
		}
		read, writes, errs := make([]*picture.Picture, len(batch)), make([]func(int) error, len(batch)), make([]error, len(batch))
		for i, page := range batch {
			read[i], errs[i] = stack.Page(page)
		}
		parallel.For(len(batch), len(batch), func(_, i int) {
			if errs[i] == nil {
				writes[i], errs[i] = work(batch[i], read[i], settings)
			}
		})
		for i, page := range batch {
			if errs[i] == nil {
				errs[i] = writes[i](len(pages))
			}
			if errs[i] != nil {
				return onPage(stack, page, errs[i])
			}
		}
		if done += len(batch); len(pages) > 1 {
			t.progress(done, len(pages))
		}
		if read[0].Pixels() <= smallPixels && t.trace == nil && (t.batched || t.settings.MaxMemory == 0) {
			together = parallel.Threads(t.settings.Threads)
		}
	}
	return nil
}

// A once holds an estimate that the jobs on one stack's pages share.
type once[T any] struct {
	mutex sync.Mutex
	known bool
	value T
	err   error
}

// get estimates afresh for a whole file, and once for all single pages.
func (o *once[T]) get(t *task, estimate func() (T, error)) (T, error) {
	if t.page == nil {
		return estimate()
	}
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if !o.known {
		o.value, o.err = estimate()
		o.known = true
	}
	return o.value, o.err
}

// samplePages returns a few evenly spread page numbers.
func samplePages(stack pictures.Stack, most int) (pages []int) {
	count := min(stack.Pages(), most)
	for i := range count {
		pages = append(pages, (2*i+1)*stack.Pages()/(2*count))
	}
	return pages
}

// sample returns a few of a stack's pages, one below the other, to estimate from.
// Pages unlike the first of them are left out.
func sample(stack pictures.Stack) (joined *picture.Picture, count int, err error) {
	const mostPages, enoughPixels = 7, 1 << 22
	var pages []*picture.Picture
	numbers := samplePages(stack, mostPages)
	for _, page := range slices.Concat(numbers[len(numbers)/2:], numbers[:len(numbers)/2]) {
		p, err := stack.Page(page)
		if err != nil {
			return nil, 0, onPage(stack, page, err)
		}
		if p = p.Expanded(); pages == nil || (p.Bounds() == pages[0].Bounds() && p.Channels == pages[0].Channels && p.Samples.Kind() == pages[0].Samples.Kind()) {
			pages = append(pages, p)
		}
		if len(pages)*p.Pixels() > enoughPixels && len(pages) >= 3 {
			break
		}
	}
	varied := slices.DeleteFunc(slices.Clone(pages), func(p *picture.Picture) bool { return p.Distinct(1) != nil })
	if len(varied) > 0 { // a blank page says nothing about the noise
		pages = varied
	}
	return piled(pages), len(pages), nil
}

// piled puts pictures that are alike one below the other.
func piled(pages []*picture.Picture) *picture.Picture {
	pile, parts := pages[0].Like(pages[0].Width, len(pages)*pages[0].Height), make([][]byte, len(pages))
	for i, p := range pages {
		parts[i] = p.Samples.Bytes()
	}
	copy(pile.Samples.Bytes(), bytes.Join(parts, nil))
	return pile
}

// writePage adds a page to an output, if there is one. Only then is the page made.
func (t *task) writePage(role output.Role, pages int, page func(pictures.Format) *picture.Picture) error {
	if out := t.out[role]; out != nil {
		return out.WritePage(page(out.Format()), pages, t.settings.Threads)
	}
	return nil
}

// writeList writes labels that are no picture, if there is a file for them.
func writeList(out *output.File, labels []int32) error {
	if out == nil {
		return nil
	}
	if out.Extension != ".npy" {
		return fault.Usage("these labels are a list, not a picture; write them as .npy")
	}
	return npy.Write(out, picture.Slice[int32](labels), len(labels))
}

// writeLabels adds a page of label numbers to an output. A list of labels has height 0.
func (t *task) writeLabels(role output.Role, labels []int32, width, height, pages int) error {
	if height == 0 {
		return writeList(t.out[role], labels)
	}
	return t.writePage(role, pages, func(format pictures.Format) *picture.Picture {
		if format == pictures.NPY {
			return &picture.Picture{Width: width, Height: height, Channels: len(labels) / width / height, Samples: picture.Slice[int32](labels)}
		}
		return picture.FromLabels(labels, width, height)
	})
}
