package trws_test

import (
	"context"
	"fmt"
	"log"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve/trws"
)

func ExampleSolver() {
	g, err := potts.NewGrid(3, 1, 2, []float64{0, 5, 1, 0, 0, 5})
	if err != nil {
		log.Fatal(err)
	}
	solver := trws.New(mrf.NewDual(g.General()), 1)
	fmt.Printf("%.2f\n", solver.Step(context.Background()).Bound)
	// Output: 1.00
}
