package mrf_test

import (
	"fmt"
	"log"

	"github.com/labelimg/labelimg/mrf"
)

func ExampleModel() {
	// Three variables that all want to differ, with two labels.
	model, err := mrf.NewModel([]int{2, 2, 2})
	if err == nil {
		err = model.AddEdges(mrf.Penalty{}, []mrf.Edge{{From: 0, To: 1, Weight: -1}, {From: 1, To: 2, Weight: -1}, {From: 0, To: 2, Weight: -1}})
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(model.Energy(mrf.Labeling{0, 1, 1}))
	// Output: -2
}
