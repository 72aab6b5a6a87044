// Command make writes the samples, and the pictures in the docs. Run it with go generate.
package main

//go:generate go run . ../..

import (
	"bytes"
	"context"
	"image"
	"image/color"
	"io"
	"log"
	"os"
	"path/filepath"

	"github.com/disintegration/imaging"

	"github.com/labelimg/labelimg/format/npy"
	"github.com/labelimg/labelimg/format/png"
	"github.com/labelimg/labelimg/format/projections"
	"github.com/labelimg/labelimg/internal/synth"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/tomography"
	"github.com/labelimg/labelimg/vision"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: make PROJECT-ROOT")
	}
	check(os.Chdir(os.Args[1]))
	denoising(context.Background())
	scanning(context.Background())
}

func denoising(ctx context.Context) {
	const width, height = 320, 240
	noisy := synth.Noisy(synth.Flat(synth.Shapes(width, height, 4, 60, 3), width, picture.Uint8, 1, 40, 100, 160, 220), 25, 1)
	savePNG("samples/shapes.png", noisy)
	figure("denoise", noisy, must(vision.Denoise(ctx, noisy, vision.DenoiseOptions{})).Picture)
}

func scanning(ctx context.Context) {
	const side, views = 128, 20
	// The object fills a disc, so that the detector can be as wide as the picture.
	labels := synth.Shapes(side, side, 3, 26, 5)
	for i := range labels {
		if x, y := i%side-side/2, i/side-side/2; x*x+y*y > 58*58 {
			labels[i] = 0
		}
	}
	phantom := synth.Flat(labels, side, picture.Uint8, 1, 0, 120, 255)
	savePNG("samples/phantom.png", phantom)
	scan := must(tomography.Project(phantom, tomography.Geometry{Angles: tomography.EvenAngles(views), Bins: side}, 40, 1))
	sinogram := (&picture.Picture{Width: side, Height: views, Channels: 1, Samples: picture.Slice[float64](scan.Data)}).As(picture.Float32)
	save("samples/scan.npy", func(w io.Writer) error { return npy.Write(w, sinogram.Samples, sinogram.Height, sinogram.Width) })
	result := must(tomography.Reconstruct(ctx, scan, tomography.ScanOptions{}))
	figure("tomo", phantom, imaging.Resize(sinogram, side, side, imaging.NearestNeighbor), result.Picture)

	const small = 32
	rays := tomography.SumsAlong(synth.Shapes(small, small, 3, 12, 2), small, tomography.EvenAngles(4))
	file := &projections.File{Rays: rays, Levels: []float64{0, 1, 2}}
	file.Scan.Width, file.Scan.Height, file.Scan.Angles = small, small, tomography.EvenAngles(4)
	save("samples/sums.json", func(w io.Writer) error { return projections.Write(w, file) })
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func save(name string, write func(io.Writer) error) {
	var file bytes.Buffer
	check(write(&file))
	check(os.WriteFile(name, file.Bytes(), 0o666))
}

func savePNG(name string, p *picture.Picture) {
	save(name, func(w io.Writer) error { return png.Write(w, p, 0) })
}

// figure puts pictures side by side for the docs, scaled to one height.
func figure(name string, panels ...image.Image) {
	const height, space = 240, 8
	width := -space
	for i, panel := range panels {
		panels[i] = imaging.Resize(panel, 0, height, imaging.NearestNeighbor)
		width += panels[i].Bounds().Dx() + space
	}
	sheet, x := imaging.New(width, height, color.White), 0
	for _, panel := range panels {
		sheet, x = imaging.Overlay(sheet, panel, image.Pt(x, 0), 1), x+panel.Bounds().Dx()+space
	}
	p := picture.FromImage(sheet).Select(0, 1, 2)
	if p.Gray() {
		p = p.Select(0)
	}
	savePNG(filepath.Join("docs", "images", name+".png"), p)
}
