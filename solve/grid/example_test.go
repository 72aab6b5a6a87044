package grid_test

import (
	"context"
	"fmt"
	"log"

	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve/grid"
)

func ExampleSolver() {
	g, err := potts.NewGrid(3, 1, 2, []float64{0, 5, 1, 0, 0, 5})
	if err != nil {
		log.Fatal(err)
	}
	iterate := grid.New(g, 1e-4, 1).Step(context.Background())
	fmt.Printf("%v %.2f\n", iterate.Labels, iterate.Bound)
	// Output: [0 0 0] 1.00
}
