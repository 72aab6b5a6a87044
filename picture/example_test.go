package picture_test

import (
	"fmt"

	"github.com/labelimg/labelimg/picture"
)

func ExamplePicture() {
	p := &picture.Picture{Width: 2, Height: 1, Channels: 1, Samples: picture.Slice[int16]{-300, 900}}
	fmt.Println(p.Samples.At(0), p.Color(1, 0))
	// Output: -300 {65535 65535 65535 65535}
}
