package matching_test

import (
	"context"
	"fmt"

	"github.com/labelimg/labelimg/matching"
)

func ExampleMatchPoints() {
	left := []matching.Point{{X: 0, Y: 0}, {X: 4, Y: 0}, {X: 0, Y: 3}, {X: 9, Y: 7}}
	right := []matching.Point{{X: 7, Y: 10}, {X: 3, Y: 19}, {X: 10, Y: 10}, {X: 10, Y: 14}}
	result, err := matching.MatchPoints(context.Background(), left, right, matching.PointOptions{})
	fmt.Println(result.Labels, result.Optimal, err)
	// Output: [2 3 0 1] true <nil>
}
