package vision

import (
	"cmp"
	"context"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/vision/internal/costs"
	"github.com/labelimg/labelimg/vision/internal/levels"
	"github.com/labelimg/labelimg/vision/internal/noise"
	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/volume"
)

// A Denoiser is Denoise for a volume, or for a picture that need not fit in memory.
// Neighbouring pages are coupled, the less the further apart the volume's spacing says they are.
type Denoiser struct {
	// Options have nothing left to estimate. Their Settings may be changed before Run.
	Options DenoiseOptions
	// Warnings say why the result may be wrong.
	Warnings []string

	volume   *observed.Volume
	impulses *noise.Impulses // if they count as missing
}

// NewDenoiser estimates what the options leave zero, from the whole volume. If they give levels,
// sigma and weight, that takes no pass over it. A mask has one page or as many as the volume; nil means the options'.
func NewDenoiser(ctx context.Context, v, mask *volume.Volume, options DenoiseOptions) (*Denoiser, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	ctx, cancel := options.Limit(ctx)
	defer cancel()
	seen, err := observed.Open(ctx, v, cmp.Or(mask, page(options.Mask)))
	if err != nil {
		return nil, err
	}
	usual := 8
	if options.Weight != nil {
		usual = 4
	}
	if options.Neighbors, err = neighborsOf(v.Size, options.Neighbors, usual); err != nil {
		return nil, err
	}
	model, err := levels.Estimate(ctx, seen, options.model(seen.Spacing))
	if err != nil {
		return nil, err
	}
	d := &Denoiser{Options: options.with(model), volume: seen}
	if found := model.Levels; options.Levels == nil && options.LevelCount == 0 && len(found) == potts.MaxLabels && found[1][0]-found[0][0] > model.Sigma {
		d.Warnings = []string{"the values span so much that the levels are further apart than the noise; mask hot pixels, or give the levels' range"}
	}
	if model.Noise == costs.Impulse && len(model.Levels) > costs.MostFlatLevels {
		if d.impulses, err = noise.FindImpulses(ctx, seen, options.MaxMemory); err != nil {
			return nil, err
		}
	}
	seen.Forget()
	return d, nil
}

// DenoiseOutputs take the results piece by piece, and may keep the pieces. Either writer may be nil.
type DenoiseOutputs struct {
	// Values gets voxels like the input's, with its alpha, and with colours in place of a palette.
	Values volume.Writer
	// Kind is that of the values. Empty means the input's, to which levels are rounded.
	Kind picture.Kind
	// Labels gets Int32 samples: one for each voxel or, unless the channels are Joint, for each of its colour channels.
	Labels volume.Writer
}

// Run labels a box of the volume, such as its Bounds, in blocks if the memory requires it.
// The writers get boxes of the volume that cover this one once. The result has no
// labels; its energy and bound are those of the box, as if nothing lay around it.
func (d *Denoiser) Run(ctx context.Context, box volume.Box, out DenoiseOutputs) (solve.Result, error) {
	if err := checkPart(box, d.volume.Bounds()); err != nil {
		return solve.Result{}, err
	}
	if out.Kind = cmp.Or(out.Kind, d.volume.Kind); out.Kind.Make(0) == nil {
		return solve.Result{}, invalid("%q is not a kind of samples", out.Kind)
	}
	ctx, cancel := d.Options.Limit(ctx)
	defer cancel()
	model := d.Options.model(d.volume.Spacing)
	if d.impulses != nil {
		model.Noise = costs.Gaussian
	}
	var last observed.Piece // all planes ask for the same block in turn
	sources := make([]potts.Source, d.planes())
	for i := range sources {
		sources[i] = potts.Source{Size: box.Size(), Bytes: d.bytes(out), Held: d.volume.Held}
		sources[i].Block = func(block volume.Box) (g *potts.Grid, err error) {
			if block = block.Add(box.Min); block != last.Box {
				last = observed.Piece{}
				if last, err = d.read(block); err != nil {
					return nil, err
				}
			}
			plane, piece := model.Plane(i, last)
			return plane.Grid(piece), nil
		}
	}
	return costs.Stream(ctx, sources, model.Settings, func(part volume.Box, labels mrf.Labeling) error {
		part = part.Add(box.Min)
		if out.Values != nil {
			if err := out.Values.Write(part, paint(model, last, part, labels, out.Kind)); err != nil {
				return err
			}
		}
		if out.Labels != nil {
			return out.Labels.Write(part, labelPiece(part, labels))
		}
		return nil
	})
}

func (d *Denoiser) planes() int {
	return costs.Model{Channels: costs.Channels(d.Options.Channels)}.Planes(d.volume.Colors())
}

func (d *Denoiser) read(box volume.Box) (observed.Piece, error) {
	if d.impulses != nil {
		return d.impulses.Read(d.volume, box)
	}
	return d.volume.Read(box)
}

// bytes returns the memory per voxel and plane that reading a block and writing its results take.
func (d *Denoiser) bytes(out DenoiseOutputs) float64 {
	shared, own := d.volume.Bytes(), 0.0
	if d.impulses != nil { // read with a margin, marked, and cropped
		shared = 2*shared + 2
	}
	if out.Values != nil {
		shared += float64(d.volume.Channels * out.Kind.Size())
	}
	if d.volume.Alpha {
		shared += float64(d.volume.Channels * (d.volume.Kind.Size() + out.Kind.Size()))
	}
	if d.Options.Channels != Joint {
		own = 8 + 4 // the plane's values, and its labels among the others'
	}
	return shared/float64(d.planes()) + own
}

// paint returns the values of a part of a block.
func paint(model costs.Model, block observed.Piece, part volume.Box, labels mrf.Labeling, kind picture.Kind) *picture.Picture {
	header := volume.Header{}.Like(block.Picture)
	if kind != header.Kind {
		header.Kind, header.White = kind, 0
	}
	values := header.Piece(part.Size())
	if model.Paint(values, labels); block.Alpha {
		alpha := block.Crop(part).Select(block.Colors())
		if kind != alpha.Samples.Kind() {
			alpha = alpha.As(kind)
		}
		values.CopyChannel(block.Colors(), alpha, 0)
	}
	return values
}
