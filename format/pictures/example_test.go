package pictures_test

import (
	"fmt"
	"io"
	"log"
	"strings"

	"github.com/labelimg/labelimg/format/pictures"
)

func ExampleOpen() {
	file := strings.NewReader("P2 2 1 4095 7 4000")
	stack, err := pictures.Open(io.NewSectionReader(file, 0, file.Size()), 0)
	if err != nil {
		log.Fatal(err)
	}
	page, err := stack.Page(0)
	fmt.Println(stack.Pages(), page.Samples, err)
	// Output: 1 [7 4000] <nil>
}
