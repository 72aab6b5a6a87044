package synth

import (
	"bytes"
	"image"
	"image/jpeg"

	"github.com/labelimg/labelimg/picture"
)

// JPEG returns a picture as it comes back from a file of some quality, from 1 to 100.
func JPEG(img image.Image, quality int) *picture.Picture {
	var file bytes.Buffer
	if err := jpeg.Encode(&file, img, &jpeg.Options{Quality: quality}); err != nil {
		panic(err)
	}
	decoded, err := jpeg.Decode(&file)
	if err != nil {
		panic(err)
	}
	return picture.FromImage(decoded)
}
