// Package sample picks the few pages of a stack from which estimates for all of them are made.
package sample

import (
	"context"
	"slices"

	"github.com/labelimg/labelimg/job/internal/input"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/volume"
)

// Spread returns some evenly spread pages of the channel that a page belongs to.
func Spread(stack *input.Stack, like, most int) (pages []int) {
	wanted, _ := stack.Channel(like)
	var all []int
	for page := range stack.Size.Z {
		if channel, _ := stack.Channel(page); channel == wanted {
			all = append(all, page)
		}
	}
	count := min(len(all), most)
	for i := range count {
		pages = append(pages, all[(2*i+1)*len(all)/(2*count)])
	}
	return pages
}

type page struct {
	number int
	*volume.Volume
}

// Pile returns a few pages of the channel that a page belongs to, one below the other as a
// single page, and a mask likewise if there is one. Pages unlike the first of them are left out.
func Pile(ctx context.Context, stack *input.Stack, mask *input.Hint, like int) (pile, piledMask *volume.Volume, err error) {
	const mostPages, enoughPixels = 7, 1 << 22
	var pages, varied []page
	numbers := Spread(stack, like, mostPages)
	for _, number := range slices.Concat(numbers[len(numbers)/2:], numbers[:len(numbers)/2]) {
		v, err := stack.Page(number)
		if err != nil {
			return nil, nil, stack.OnPage(number, err)
		}
		if stack.Uneven != nil { // palettes may differ too
			v = v.Expanded()
		}
		if pages == nil || (v.Size == pages[0].Size && v.Channels == pages[0].Channels && v.Kind == pages[0].Kind) {
			pages = append(pages, page{number, v})
		}
		if len(pages)*v.Bounds().Voxels() > enoughPixels && len(pages) >= 3 {
			break
		}
	}
	for _, p := range pages {
		if same, err := blank(ctx, p.Expanded()); err != nil {
			return nil, nil, stack.OnPage(p.number, err)
		} else if !same {
			varied = append(varied, p)
		}
	}
	if varied != nil { // a blank page says nothing about the noise
		pages = varied
	}
	if pile = piled(pages); mask == nil {
		return pile, nil, nil
	}
	masks := make([]page, len(pages))
	for i, p := range pages {
		if masks[i].Volume, err = mask.For(volume.Pages{First: p.number, Count: 1, Step: 1}, p.Size); err != nil {
			return nil, nil, err
		}
		masks[i].Volume = masks[i].Expanded()
	}
	return pile, piled(masks), nil
}

// Repeated returns a picture so many times, one below the other.
func Repeated(p *picture.Picture, times int) *volume.Volume {
	return piled(slices.Repeat([]page{{Volume: input.InMemory(p)}}, times))
}

// blank reports whether a page has one value throughout.
func blank(ctx context.Context, v *volume.Volume) (bool, error) {
	var values []float64
	same := true
	err := input.Scan(ctx, v, func(piece *picture.Picture) bool {
		own := piece.Distinct(1)
		same, values = own != nil && (values == nil || own[0] == values[0]), own
		return same
	})
	return same, err
}

// piled returns a view of pages that are alike, one below the other.
func piled(pages []page) *volume.Volume {
	pile := &volume.Volume{Header: pages[0].Header, Memory: pages[0].Memory}
	height := pile.Size.Y
	pile.Size.Y *= len(pages)
	pile.Reader = volume.ReaderFunc(func(box volume.Box) (*picture.Picture, error) {
		piece := pile.Piece(box.Size())
		for i, p := range pages {
			corner := volume.Point{Y: i * height}
			if part := box.Intersect(p.Bounds().Add(corner)); !part.Empty() {
				rows, err := p.Read(part.Sub(corner))
				if err != nil {
					return nil, err
				}
				volume.Copy(piece.Samples.Bytes(), box, rows.Samples.Bytes(), part)
			}
		}
		return piece, nil
	})
	return pile
}
