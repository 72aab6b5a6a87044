package tomography

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/volume"
)

// A Stack is the scans of parallel slices, which are read as they are needed. Slices lie a bin apart.
type Stack struct {
	Geometry
	// Sinograms has a page for each slice, with a row for each angle and a column for each bin.
	Sinograms *volume.Volume
	// Flat, if set, says that those are counts above the dark, and has the open beam's: one row for each slice.
	Flat *volume.Volume
	// Coupled makes the slices one volume, in which a voxel has 6 neighbours.
	Coupled bool
}

// read returns some slices, by their numbers.
func (s Stack) read(numbers ...int) (r readings, err error) {
	r = readings{Geometry: s.Geometry, slices: len(numbers), coupled: s.Coupled}
	if s.Coupled {
		r.depth = s.Sinograms.Size.Z
	}
	for _, slice := range numbers {
		if r.data, err = appendPage(r.data, s.Sinograms, slice); err == nil && s.Flat != nil {
			r.flat, err = appendPage(r.flat, s.Flat, slice)
		}
		if err != nil {
			return r, err
		}
	}
	return r, nil
}

func appendPage(values []float64, v *volume.Volume, page int) ([]float64, error) {
	p, err := v.Read(v.Bounds().Pages(page, page+1))
	if err != nil {
		return nil, err
	}
	if p = p.Expanded(); !p.Gray() {
		return nil, inputErrorf("a sinogram has one channel, and this picture has colours")
	}
	values = append(values, make([]float64, p.Pixels())...)
	p.Samples.Read(values[len(values)-p.Pixels():], 0, p.Channels)
	return values, nil
}

// EstimateStack returns a result without slices. Its options and its geometry treat all slices alike,
// and come from the fullest of a few that are spread over the stack.
func EstimateStack(ctx context.Context, s Stack, options ScanOptions) (ScanResult, error) {
	const looked, most, mostReadings = 9, 8, 1 << 17
	size := s.Sinograms.Size
	type slice struct {
		number   int
		fullness float64
	}
	var seen []slice
	for i := range min(looked, size.Z) {
		number := (2*i + 1) * size.Z / (2 * min(looked, size.Z))
		r, err := s.read(number)
		if err = cmp.Or(err, context.Cause(ctx)); err != nil {
			return ScanResult{}, err
		}
		seen = append(seen, slice{number, r.fullness()})
	}
	slices.SortStableFunc(seen, func(a, b slice) int { return cmp.Compare(b.fullness, a.fullness) })
	seen = slices.DeleteFunc(seen, func(s slice) bool { return s.fullness < seen[0].fullness/4 })
	// The fullest has the densest material, and the others may lack it.
	count, chosen := min(most, len(seen), max(mostReadings/(size.X*max(size.Y, size.X/8)), 1)), []int{}
	for i := range count {
		chosen = append(chosen, seen[i*len(seen)/count].number)
	}
	r, err := s.read(chosen...)
	if err != nil {
		return ScanResult{}, err
	}
	r.sampled, options.MaxMemory = true, memory.Without(options.MaxMemory, float64(s.Sinograms.Memory))
	e, err := estimate(ctx, r, options)
	if err = cmp.Or(context.Cause(ctx), err); err != nil {
		return ScanResult{}, err
	}
	e.Result.Result = solve.Result{Feasible: true, Stop: solve.GapReached}
	return e.ScanResult, nil
}

// fullness returns how much the readings of one slice vary.
func (r readings) fullness() float64 {
	var some []float64
	for i := 0; i < len(r.data); i += len(r.data)>>15 | 1 {
		if some = append(some, r.data[i]); r.flat != nil {
			some[len(some)-1] = math.Log(max(r.data[i]/r.flat[i%len(r.flat)], 1e-3))
		}
	}
	if spread := numbers.Quantile(some, 0.97) - numbers.Quantile(some, 0.03); !math.IsNaN(spread) {
		return spread
	}
	return 0
}

// ReconstructStack finds the slices from first up to end, and hands them over in order, in slabs that fit the memory.
// The result is their sum. Whatever the options leave open is first estimated by EstimateStack.
func ReconstructStack(ctx context.Context, s Stack, first, end int, options ScanOptions, take func(Slab) error) (total ScanResult, err error) {
	if first < 0 || end <= first || end > s.Sinograms.Size.Z {
		return total, inputErrorf("there are no slices %d to %d among %d", first, end-1, s.Sinograms.Size.Z)
	}
	if err := errors.Join(options.Validate(), s.Validate()); err != nil {
		return total, err
	}
	if s.Sinograms.Size.Z > 1 && !options.complete() {
		if total, err = EstimateStack(ctx, s, options); err != nil {
			return total, err
		}
		total.Options.Settings = options.Settings
		options, s.Geometry = total.Options, total.Geometry
	}
	ctx, cancel := options.Limit(ctx)
	defer cancel()
	options.TimeLimit, options.MaxMemory = 0, memory.Without(options.MaxMemory, float64(s.Sinograms.Memory))
	var last Slab
	for c := s.cut(options, end-first); first < end; {
		slab, err := s.slab(ctx, options, first, min(first+c.depth, end), c.margin, 1+(end-first-1)/c.depth)
		if errors.Is(err, solve.ErrMemory) && c.depth > 1 { // its field is wider than the picture
			c = cut{c.depth / 2, max(c.margin/2, 1)}
			continue
		} else if err == nil {
			err = take(slab)
		}
		if err != nil {
			return ScanResult{}, err
		}
		if total = total.Plus(slab.ScanResult); s.Coupled && last.Slices > 0 {
			total.Result.Result = total.Result.Plus(solve.Result{Energy: last.face(slab), Feasible: true, Stop: solve.GapReached})
		}
		first, last = first+slab.Slices, slab.lastSlice()
	}
	return total, nil
}

// complete reports whether nothing is left that slices must share.
func (o ScanOptions) complete() bool {
	return o.Levels != nil && o.Sigma != 0 && o.Weight != nil && o.Background != nil &&
		!o.FitCenter && !o.FitAngles && !o.FitHardening && (!o.Transmission || o.OpenBeam != 0)
}

// thinnest is the slices that a slab of a volume has at least, with its margins.
const thinnest = 3

// A cut says how many slices a slab has of its own, and how many more on either side are solved with them.
type cut struct{ depth, margin int }

// cut returns the one for so many slices. Where memory is short the margin is narrow, or most of the work would go there.
func (s Stack) cut(o ScanOptions, count int) cut {
	const most, widest = 64, 3 // slices in all, and in a margin
	if !s.Coupled {
		return cut{depth: 1}
	}
	o, all := o.filled(readings{coupled: true}), s.Sinograms.Size.Z
	fit := min(most, all)
	for fit > thinnest && o.need(s.beam(), fit) > memory.Budget(o.MaxMemory) {
		fit--
	}
	margin := min(max(fit/6, 1), widest)
	if fit == all {
		return cut{count, widest}
	}
	slabs := 1 + (count-1)/(fit-2*margin)
	return cut{1 + (count-1)/slabs, margin}
}

// slab reconstructs one, in its share of the time that is left for so many.
func (s Stack) slab(ctx context.Context, o ScanOptions, first, end, margin, left int) (Slab, error) {
	if deadline, limited := ctx.Deadline(); limited {
		o.TimeLimit = max(time.Until(deadline)/time.Duration(left), 1)
	} else if err := context.Cause(ctx); err != nil && left > 1 {
		return Slab{}, err
	}
	var wanted []int
	for slice := max(first-margin, 0); slice < min(end+margin, s.Sinograms.Size.Z); slice++ {
		wanted = append(wanted, slice)
	}
	r, err := s.read(wanted...)
	if err != nil {
		return Slab{}, err
	}
	slab, err := reconstruct(ctx, r, o, first-wanted[0], end-wanted[0])
	slab.First = first
	return slab, err
}

// lastSlice keeps only what face needs.
func (s Slab) lastSlice() Slab {
	return Slab{Slices: 1, field: s.field, labels: slices.Clone(s.labels[len(s.labels)-s.field.Dx()*s.field.Dy():])}
}

// face returns the penalties between a slab of one slice and the next. The slabs' bounds leave them out, which keeps their sum valid.
func (s Slab) face(next Slab) (cost float64) {
	both := s.field.Union(next.field)
	prior, behind := next.problem.Prior(2), reframed(next.labels[:next.field.Dx()*next.field.Dy()], next.field, both, next.void())
	for i, label := range reframed(s.labels, s.field, both, next.void()) {
		cost += prior.Penalty.Cost(int(label - behind[i]))
	}
	return cost * prior.BaseWeight(potts.Behind)
}
