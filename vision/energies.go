package vision

import (
	"context"
	"slices"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/vision/internal/appearance"
	"github.com/labelimg/labelimg/vision/internal/costs"
	"github.com/labelimg/labelimg/vision/internal/levels"
	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/vision/internal/strokes"
	"github.com/labelimg/labelimg/volume"
)

// findClasses takes the energy of denoising, with a level for each class.
func (s *Segmenter) findClasses(ctx context.Context, v *observed.Volume) error {
	given := s.Options.denoising().model(v)
	given.Spread = s.Options.Spread
	for k := 0; v.Colors() < s.shown.Colors() && k < len(given.Levels); k++ {
		given.Levels[k] = given.Levels[k][:min(len(given.Levels[k]), 1)]
	}
	found, err := levels.Classes(ctx, v, s.Options.Classes, given)
	if err != nil {
		return err
	}
	o, m := &s.Options, found.Model
	o.Levels, o.Sigma, o.Spread, o.Noise = convert[Level](m.Levels), m.Sigma, m.Spread, Noise(m.Noise)
	o.Prior, o.Truncate, o.Weight, o.Instrument = m.Prior, m.Truncate, m.Weight, instrumentOf(m.Instrument)
	s.Labels, s.Warnings = upTo(len(m.Levels)), found.Warnings
	s.solve = func(ctx context.Context, box volume.Box, r run) (solve.Result, error) {
		energy := costs.Energy{Input: found.Input, Model: m, Bytes: r.bytes, Besides: r.held, Confidence: r.confidence}
		energy.Model.Settings = r.settings
		return energy.Solve(ctx, box, r.take)
	}
	return nil
}

// learn takes the energy of strokes, a box or probabilities.
func (s *Segmenter) learn(ctx context.Context, v *observed.Volume, hints Hints) (err error) {
	var energy *appearance.Energy
	v = v.Screened(s.Options.Instrument.model(v).Screen())
	options := appearance.Options{Weight: s.Options.Weight, Neighbors: s.Options.Neighbors, Settings: s.Options.Settings}
	if hints.Probabilities != nil {
		s.Labels = upTo(max(hints.Probabilities.Channels, 2))
		energy, s.Warnings, err = appearance.FromProbabilities(ctx, v, hints.Probabilities, options)
	} else {
		var marked *strokes.Hints
		if marked, err = strokes.Open(ctx, v, hints.Scribbles, hints.Box, options.MaxMemory); err != nil {
			return err
		}
		s.numbers, s.Labels = marked.Labels, slices.Sorted(slices.Values(marked.Labels))
		s.Warnings, v.Held = marked.Warnings, v.Held+marked.Held
		if marked.Inks != nil {
			s.Strokes = map[int32]Level{}
		}
		for label, ink := range marked.Inks {
			s.Strokes[label] = ink
		}
		energy, err = appearance.FromHints(ctx, v, marked, options)
	}
	if err != nil {
		return err
	}
	s.Options.Weight = new(energy.Weight)
	s.solve = func(ctx context.Context, box volume.Box, r run) (solve.Result, error) {
		var block observed.Piece
		source := potts.Source{Size: box.Size(), Bytes: energy.Bytes + r.bytes, Held: v.Held + energy.Held + r.held}
		source.Block = func(wanted volume.Box) (_ *potts.Grid, err error) {
			if block, err = v.Read(wanted.Add(box.Min)); err != nil {
				return nil, err
			}
			return energy.Grid(block, r.settings.Threads)
		}
		return r.confidence.Stream(ctx, source, r.settings, func(part volume.Box, labels mrf.Labeling) error { return r.take(part.Add(box.Min), labels, block) })
	}
	return nil
}

func upTo(count int) (labels []int32) {
	for label := range int32(count) {
		labels = append(labels, label)
	}
	return labels
}

// A run is what one labeling of a box adds to a segmenter's energy.
type run struct {
	settings    solve.Settings
	bytes, held float64 // as in a potts.Source
	confidence  *solve.Confidence
	take        func(part volume.Box, labels mrf.Labeling, block observed.Piece) error
}
