// Package nodata finds the pixels of a noisy picture that hold no measurement: padding, and hot or dead pixels.
package nodata

import (
	"context"
	"slices"

	"github.com/labelimg/labelimg/vision/internal/observed"
)

// Find returns the screen for a volume, in two passes. It looks only for what is wanted. In a
// picture without noise a constant area or a lone dot is what the picture shows, so there it finds neither.
func Find(ctx context.Context, v *observed.Volume, given observed.Screen, padding, outliers bool) (observed.Screen, error) {
	found := given
	r, err := countRuns(ctx, v.Screened(given))
	if err != nil {
		return given, err
	}
	if padding {
		found.Transparent = r.transparent > 0 && r.pixels > 0
	}
	if !r.noisy() {
		return found, nil
	}
	if padding {
		found.Values = r.fillers()
		slices.SortFunc(found.Values, slices.Compare)
	}
	if outliers {
		found.Low, found.High, err = validRange(ctx, v.Screened(found))
	}
	return found, err
}
