package job

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/job/internal/fault"
	"github.com/labelimg/labelimg/job/internal/input"
	"github.com/labelimg/labelimg/job/internal/output"
	"github.com/labelimg/labelimg/job/internal/part"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/volume"
)

// margin is the pages on either side of a shard's own that are solved with them.
const margin = 8

// A problem is some pages of a task's input that have one energy: a page, or a volume.
type problem struct {
	*volume.Volume
	pages volume.Pages // where they are in the input
	// box is what to solve, and own what to write. They are less than all only in a shard.
	box, own volume.Box
	settings solve.Settings
	// crowded says that the settings give only a share of the memory.
	crowded bool
	// alone says that the input has no other problem.
	alone bool

	out    output.Set
	layout output.Layout
	place  volume.Pages // of the own pages in the outputs
}

// A solver solves and writes a problem, and returns a function that adds it to the report.
// Solvers run side by side, and those functions one after the other, in the order of the pages.
type solver func(*problem) (record func(), err error)

// openStack opens the input's pages, with the caller's axes and spacing.
func (t *task) openStack() (*input.Stack, error) {
	stack, err := t.in.Stack(t.input, t.files.Axes)
	if err != nil {
		return nil, err
	}
	return stack, t.respace(stack)
}

// respace gives a stack the caller's spacing, and checks that it makes a volume if one is wanted.
func (t *task) respace(stack *input.Stack) error {
	if s := t.files.Spacing; s != nil {
		if !(min(s.X, s.Y, s.Z) > 0 && max(s.X, s.Y, s.Z) <= math.MaxFloat64) {
			return fault.Usage("the spacing %g,%g,%g is not positive along every axis", s.Z, s.Y, s.X)
		}
		stack.Spacing = *s
	}
	switch s := stack.Spacing; {
	case !t.coupled || stack.Size.Z == 1:
		return nil
	case stack.Uneven != nil:
		return fmt.Errorf("%w, so they make no volume; leave out --volume", stack.Uneven)
	case !(min(s.X, s.Y, s.Z) >= 0 && max(s.X, s.Y, s.Z) <= math.MaxFloat64):
		return fmt.Errorf("its spacing %g,%g,%g is not positive; give --spacing z,y,x", s.Z, s.Y, s.X)
	}
	return nil
}

// partOf returns the pages of a stack that are the task's.
func (t *task) partOf(stack *input.Stack) part.Part {
	if t.part != nil {
		return *t.part
	}
	return part.Part{End: stack.Size.Z, Axes: stack.Axes}
}

// layoutOf returns the layout of outputs that hold the task's pages of a stack.
func (t *task) layoutOf(stack *input.Stack) output.Layout {
	l, own := output.Layout{Header: stack.Header, Uneven: stack.Uneven != nil, Threads: t.settings.Threads}, t.partOf(stack)
	l.Size.Z, l.Axes = own.End-own.First, own.Axes
	return l
}

// seriesOf lists the pages of each problem in which the task has a share.
func (t *task) seriesOf(stack *input.Stack) (series []volume.Pages) {
	own := t.partOf(stack)
	if t.coupled {
		return slices.DeleteFunc(stack.Series(), func(pages volume.Pages) bool {
			first, end := own.Own(pages)
			return first == end
		})
	}
	for page := own.First; page < own.End; page++ {
		series = append(series, volume.Pages{First: page, Count: 1, Step: 1})
	}
	return series
}

func (t *task) newProblem(stack *input.Stack, pages volume.Pages, together int) (*problem, error) {
	v, err := stack.Select(pages)
	if err != nil {
		return nil, err
	}
	first, end := t.partOf(stack).Own(pages)
	p := &problem{
		Volume: v, pages: pages, box: v.Bounds().Pages(first-margin, end+margin), own: v.Bounds().Pages(first, end),
		settings: t.settings, crowded: t.crowded || together > 1, alone: pages.Count == stack.Size.Z, out: t.out, layout: t.layoutOf(stack),
		place: volume.Pages{First: pages.First + first*pages.Step - t.partOf(stack).First, Count: end - first, Step: pages.Step},
	}
	p.layout.Size.X, p.layout.Size.Y = v.Size.X, v.Size.Y
	if s := &p.settings; together > 1 {
		s.Threads, s.MaxMemory, s.Observe = 1, memory.Share(s.MaxMemory, together), nil
	}
	return p, nil
}

// eachProblem solves the task's problems. After the first, small ones go side by side, one to a thread.
func (t *task) eachProblem(stack *input.Stack, solver solver) error {
	const smallVoxels = 1 << 18
	series, together, estimates := t.seriesOf(stack), 1, map[int][]string{}
	for done := 0; done < len(series); {
		t.progress(done, len(series))
		round := series[done:min(done+together, len(series))]
		records, errs := make([]func(), len(round)), make([]error, len(round))
		parallel.For(len(round), len(round), func(_, i int) {
			var p *problem
			if p, errs[i] = t.newProblem(stack, round[i], len(round)); errs[i] == nil {
				records[i], errs[i] = solver(p)
			}
		})
		for i, pages := range round {
			if len(round) > 1 && errors.Is(errs[i], solve.ErrMemory) { // it gets all the memory, and so does the rest
				p, err := t.newProblem(stack, pages, 1)
				if together, errs[i] = 1, err; err == nil {
					records[i], errs[i] = solver(p)
				}
			}
			if errs[i] != nil {
				return describe(stack, pages, errs[i])
			}
			records[i]()
			estimates[t.groupOf(stack, pages)] = t.report.Estimated
		}
		if done == 0 && stack.Uneven == nil && t.trace == nil && stack.Size.X*stack.Size.Y*round[0].Count <= smallVoxels {
			together = parallel.Threads(t.settings.Threads)
		}
		done += len(round)
	}
	var each [][]string
	for _, group := range slices.Sorted(maps.Keys(estimates)) {
		each = append(each, estimates[group])
	}
	t.report.noteEstimates(each)
	t.noteLayout(stack)
	return nil
}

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

// describe says in an error which problem it is about, if there are several.
func describe(stack *input.Stack, pages volume.Pages, err error) error {
	switch pages.Count {
	case stack.Size.Z:
		return err
	case 1:
		return stack.OnPage(pages.First, err)
	}
	return fmt.Errorf("the volume that starts on page %d: %w", pages.First, err)
}

// noteLayout says in the report whether pages were coupled, and what their spacing is.
func (t *task) noteLayout(stack *input.Stack) {
	if stack.Size.Z == 1 || !t.couples {
		return
	}
	if t.report.note("volume", t.coupled); stack.Spacing != (volume.Spacing{}) {
		t.report.note("spacing", []float64{stack.Spacing.Z, stack.Spacing.Y, stack.Spacing.X})
	}
	if t.coupled && stack.Series()[0].Count == 1 {
		t.report.warn("its pages are channels, so --volume couples none of them")
	}
}

// writer returns the writer of the problem's pieces to an output, or nil if that is not wanted.
// If it holds a page, of so many bytes a voxel, they are taken from the problem's memory.
func (p *problem) writer(role output.Role, voxelBytes int) (volume.Writer, error) {
	file := p.out[role]
	if file == nil {
		return nil, nil
	}
	if file.Collects(p.layout) {
		p.settings.MaxMemory = memory.Without(p.settings.MaxMemory, float64(p.layout.Size.X*p.layout.Size.Y*voxelBytes))
	}
	whole, err := file.Writer(p.layout)
	if err != nil {
		return nil, err
	}
	placed := p.place.Into(whole)
	return volume.WriterFunc(func(box volume.Box, piece *picture.Picture) error {
		own := box.Intersect(p.own)
		if err := p.admit(box); err != nil || own.Empty() {
			return err
		}
		return placed.Write(own.Sub(p.own.Min), volume.Crop(piece, box, own))
	}), nil
}

// admit refuses a block of a problem that has only a share of the memory, as its labels
// would depend on the number of threads. The problem is then solved again, with all the memory.
func (p *problem) admit(box volume.Box) error {
	if p.crowded && box != p.box {
		return fault.Named(solve.ErrMemory)
	}
	return nil
}

// labelWriter is writer for label numbers up to the highest, with so many to a voxel.
func (p *problem) labelWriter(role output.Role, highest int32, channels int) (volume.Writer, error) {
	const widest = 2
	w, err := p.writer(role, widest*channels)
	if w == nil {
		return nil, err
	}
	if !p.alone { // the file has one palette for all
		highest = max(highest, math.MaxUint8)
	}
	return output.LabelWriter(w, p.out[role].Format(), highest), nil
}

func labelPiece(box volume.Box, labels []int32) *picture.Picture {
	size := box.Size()
	return &picture.Picture{Width: size.X, Height: size.Y * size.Z, Channels: 1, Samples: picture.Slice[int32](labels)}
}

// checkNeighbors refuses a number of neighbours that does not go with coupling the pages, or with keeping them apart.
func checkNeighbors(neighbors int, coupled bool, stack *input.Stack) error {
	switch {
	case neighbors == 6 && !coupled:
		return fault.Usage("--neighbors 6 needs --volume")
	case neighbors != 6 && neighbors != 0 && coupled && stack.Size.Z > 1:
		return fault.Usage("a voxel of a volume has 6 neighbours, not %d", neighbors)
	}
	return nil
}

// A once holds the estimates that the pages of one stack share: one for each of its channels.
type once[T any] struct {
	mutex     sync.Mutex
	estimates map[int]func() (T, error)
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
