package potts_test

import (
	"context"
	"fmt"
	"log"

	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
)

func ExampleNewGrid() {
	// Three pixels in a row. The middle one leans to label 1, but its neighbours outvote it.
	g, err := potts.NewGrid(3, 1, 2, []float64{0, 5, 1, 0, 0, 5})
	if err != nil {
		log.Fatal(err)
	}
	result, err := solve.Solve(context.Background(), g, solve.Settings{})
	fmt.Println(result.Labels, result.Energy, err)
	// Output: [0 0 0] 1 <nil>
}
