package uai_test

import (
	"fmt"

	"github.com/labelimg/labelimg/format/uai"
)

func ExampleRead() {
	model, err := uai.Read([]byte("MARKOV 1 2 1 1 0 2 3 4"), uai.Cost, 0)
	fmt.Println(model.Unary(0), err)
	// Output: [3 4] <nil>
}
