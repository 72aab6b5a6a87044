package subgradient_test

import (
	"context"
	"fmt"
	"log"

	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/solve/subgradient"
)

func ExampleOptions() {
	g, err := potts.NewGrid(3, 1, 2, []float64{0, 5, 1, 0, 0, 5})
	if err != nil {
		log.Fatal(err)
	}
	result, err := solve.Solve(context.Background(), g, solve.Settings{Solver: solve.Subgradient, Subgradient: subgradient.Options{Diminishing: true}})
	fmt.Println(result.Labels, result.Optimal, err)
	// Output: [0 0 0] true <nil>
}
