package appearance

import (
	"context"

	"github.com/labelimg/labelimg/internal/fmath"
	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/volume"
)

// A contrast holds the mean squared difference between neighbours on a page, and on successive pages.
type contrast struct{ within, across float64 }

// noContrast is where the means start, so that they are never 0.
var noContrast = contrast{1e-6, 1e-6}

// addWithin adds the pairs on a page that start at so many pixels of some features, as their share of a total.
func (c *contrast) addWithin(f *features, pixels, total int) {
	for i := range min(pixels, f.pixels()-f.size.X) {
		c.within += float64(f.difference(i, i+1)+f.difference(i, i+f.size.X)) / float64(2*total)
	}
}

// addAcross does so for all pairs on successive pages.
func (c *contrast) addAcross(f *features, total int) {
	page := f.size.X * f.size.Y
	for i := range f.pixels() - page {
		c.across += float64(f.difference(i, i+page)) / float64(total)
	}
}

func (f *features) contrast() contrast {
	c := noContrast
	c.addWithin(f, f.pixels(), f.pixels())
	c.addAcross(f, f.pixels())
	return c
}

// measureContrast makes a pass, and shows each band and its features to visit, unless that is nil.
func measureContrast(ctx context.Context, v *observed.Volume, g gauge, visit func(observed.Piece, *features)) (contrast, error) {
	const enough = 16 // pairs of pages
	c, stride := noContrast, 1+v.Size.Z/enough
	pairs := (v.Size.Z - 2 + stride) / stride
	err := observed.Bands(ctx, v.Size, func(band volume.Box) error {
		tall, deep := band, band
		tall.Max.Y, deep.Max.Z = min(band.Max.Y+1, v.Size.Y), band.Max.Z+1
		p, err := v.Read(tall)
		if err != nil {
			return err
		}
		f := g.features(p)
		c.addWithin(f, band.Voxels(), v.Bounds().Voxels())
		if visit != nil {
			visit(p.Crop(band), &features{band.Size(), f.channels, f.values[:band.Voxels()*f.channels]})
		}
		if band.Min.Z%stride == 0 && deep.Max.Z <= v.Size.Z {
			if p, err = v.Read(deep); err == nil {
				c.addAcross(g.features(p), pairs*v.Size.X*v.Size.Y)
			}
		}
		return err
	})
	return c, err
}

// weigh gives a grid edge weights that fall from 1 as two neighbours differ by more than is usual.
func (c contrast) weigh(g *potts.Grid, f *features) {
	const least = 0.04 // keeps boundaries short even along an edge
	g.EdgeWeights = make([][]float64, g.Directions())
	for d := range g.Directions() {
		dx, dy := g.Offset(d)
		mean, weights := c.within, make([]float64, f.pixels())
		if g.Step(d).Z != 0 {
			mean = c.across
		}
		parallel.Ranges(g.Threads, max(f.pixels()-dy*g.Width-max(dx, 0), 0), 1<<14, func(_, from, to int) {
			for i := from; i < to; i++ {
				weights[i] = max(fmath.Exp(-float64(f.difference(i, i+dy*g.Width+dx))/(2*mean)), least)
			}
		})
		g.EdgeWeights[d] = weights
	}
}
