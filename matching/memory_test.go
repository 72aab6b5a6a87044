package matching

import (
	"context"
	"testing"

	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/tools/heap"
	"github.com/labelimg/labelimg/tools/synth"
)

func TestMatchingKeepsToItsEstimate(t *testing.T) {
	heap.Check(t, solve.Settings{Solver: solve.Bundle, MaxIterations: 4}, func(ctx context.Context, settings solve.Settings) error {
		var left, right []Point
		from, to, _ := synth.PointSets(100, 0, 1)
		for i := range from {
			left, right = append(left, Point{from[i][0], from[i][1]}), append(right, Point{to[i][0], to[i][1]})
		}
		_, err := MatchPoints(ctx, left, right, PointOptions{Jitter: 1e3, Settings: settings}) // which leaves every candidate in reach
		return err
	})
}
