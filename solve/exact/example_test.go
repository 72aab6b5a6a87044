package exact_test

import (
	"context"
	"fmt"
	"log"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/solve/exact"
)

func ExampleProver() {
	// Three variables that all want to differ, with two labels.
	model, err := mrf.NewModel([]int{2, 2, 2})
	if err == nil {
		err = model.AddEdges(mrf.Penalty{}, []mrf.Edge{{From: 0, To: 1, Weight: -1}, {From: 1, To: 2, Weight: -1}, {From: 0, To: 2, Weight: -1}})
	}
	if err != nil {
		log.Fatal(err)
	}
	start := func() mrf.Labeling { return mrf.Labeling{0, 0, 0} }
	iterate := exact.NewProver(mrf.NewDual(model), start, 1e6, 1e6).Step(context.Background())
	fmt.Println(model.Energy(iterate.Labels), iterate.Bound)
	// Output: -2 -2
}
