package format_test

import (
	"errors"
	"fmt"

	"github.com/labelimg/labelimg/format"
	"github.com/labelimg/labelimg/format/uai"
)

func Example() {
	_, err := uai.Read([]byte("MARKOV two"), uai.Probability, 0)
	fmt.Println(errors.Is(err, format.ErrMalformed), errors.Is(err, format.ErrUnsupported))
	// Output: true false
}
