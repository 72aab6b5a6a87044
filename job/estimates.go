package job

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/labelimg/labelimg/job/internal/input"
	"github.com/labelimg/labelimg/job/internal/sample"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/volume"
)

// groupOf numbers the problems that share their estimates: the pages of one channel, or one volume alone.
func (t *task) groupOf(stack *input.Stack, pages volume.Pages) int {
	if t.coupled {
		return pages.First
	}
	channel, _ := stack.Channel(pages.First)
	return channel
}

// estimating returns the context and the settings with which to estimate from a problem.
// What other pages or shards must agree with cannot depend on the clock.
func (t *task) estimating(p *problem, shared bool) (context.Context, solve.Settings) {
	settings := p.settings
	if settings.Observe = nil; shared || t.part != nil {
		settings.TimeLimit = 0
		return t.outer, settings
	}
	return t.ctx, settings
}

// A shared is what was estimated from a channel of a stack: a denoiser or a segmenter.
type shared[T any] struct {
	estimate *T
	pages    []int // as in a sample.Channel
}

// locate returns where a problem's page lies in the channel, unless the estimate did not see all pages.
func (s shared[T]) locate(p *problem) (page int, ok bool) {
	return slices.BinarySearch(s.pages, p.pages.First)
}

// fromPage returns the writer of a problem for what a run on some page of its channel gives.
func fromPage(page int, w volume.Writer) volume.Writer {
	if w == nil || page == 0 {
		return w
	}
	return volume.WriterFunc(func(box volume.Box, piece *picture.Picture) error {
		return w.Write(box.Sub(volume.Point{Z: page}), piece)
	})
}

// A once holds the estimates that the pages of one stack share: one for each of its channels.
type once[T any] struct {
	mutex     sync.Mutex
	estimates map[int]func() (T, error)
	openers   []*input.Opener // of the files that they read, if they outlast a task
}

// channel returns all pages of the channel that a page belongs to. It is for use in get's estimate.
func (o *once[T]) channel(t *task, stack *input.Stack, mask *input.Hint, page int) (c sample.Channel, err error) {
	if t.part != nil {
		lasting := &task{command: t.command, files: t.files, input: t.input, part: t.part, in: t.opener()}
		if stack, err = t.open(lasting); err == nil && mask != nil {
			mask, err = lasting.in.Hint(mask.Name, stack, t.files.Axes)
		}
		if o.openers = append(o.openers, &lasting.in); err != nil {
			return c, err
		}
	}
	return sample.ChannelOf(stack, mask, page)
}

func (o *once[T]) close() {
	for _, opener := range o.openers {
		opener.Close()
	}
}

// of returns the once for a task's input. Only the tasks of a divided input have the same.
func (o *once[T]) of(t *task) *once[T] {
	if t.part != nil {
		return o
	}
	return new(once[T])
}

func (o *once[T]) get(channel int, estimate func() (T, error)) (T, error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if o.estimates == nil {
		o.estimates = map[int]func() (T, error){}
	}
	if o.estimates[channel] == nil {
		value, err := estimate()
		if errors.Is(err, solve.ErrMemory) { // the next attempt may have more
			return value, err
		}
		o.estimates[channel] = func() (T, error) { return value, err }
	}
	return o.estimates[channel]()
}
