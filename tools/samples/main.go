// Command samples writes the samples, and the pictures in the docs. Run it with go generate.
package main

//go:generate go run . ../..

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/color"
	"io"
	"log"
	"os"
	"path/filepath"

	"github.com/disintegration/imaging"

	"github.com/labelimg/labelimg/format/npy"
	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/format/projections"
	"github.com/labelimg/labelimg/internal/chart"
	"github.com/labelimg/labelimg/matching"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/stereo"
	"github.com/labelimg/labelimg/tomography"
	"github.com/labelimg/labelimg/tools/synth"
	"github.com/labelimg/labelimg/vision"
	"github.com/labelimg/labelimg/volume"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: samples PROJECT-ROOT")
	}
	check(os.Chdir(os.Args[1]))
	for _, job := range []func(context.Context){denoising, segmenting, modelling, stacking, scanning, recording, viewing, pairing} {
		job(context.Background())
	}
}

func denoising(ctx context.Context) {
	const width, height = 320, 240
	noisy := synth.Noisy(synth.Flat(synth.Shapes(width, height, 4, 60, 3), width, picture.Uint8, 1, 40, 100, 160, 220), 25, 1)
	savePNG("samples/shapes.png", noisy)
	figure("denoise", noisy, must(vision.Denoise(ctx, noisy, vision.DenoiseOptions{})).Picture)

	photo := synth.Noisy(synth.Scene(width, height, 3, 4), 20, 1)
	savePNG("samples/photo.png", photo)
	figure("photo", photo, must(vision.Denoise(ctx, photo, vision.DenoiseOptions{})).Picture)
}

func segmenting(ctx context.Context) {
	photo, strokes, _ := synth.Portrait(320, 240, 2)
	savePNG("samples/object.png", photo)
	savePNG("samples/strokes.png", strokes)
	result := must(vision.Segment(ctx, photo, vision.SegmentOptions{Scribbles: strokes}))
	figure("segment", imaging.Overlay(photo, strokes, image.Point{}, 1), result.Overlay(), result.Cutout(result.Object()))
}

func modelling(ctx context.Context) {
	scan, _ := synth.Core(240, 3)
	savePNG("samples/core.png", scan)
	segmented := func(options vision.SegmentOptions) *picture.Picture {
		return must(vision.Segment(ctx, scan, options)).Picture
	}
	ideal := vision.Instrument{Shading: vision.NoShading, Blur: &vision.Blur{}, Filler: &vision.Filler{}}
	shown := synth.Changed(scan, func(v float64, _, _ int) float64 { return v / 2 }).As(picture.Uint8)
	figure("instrument", shown, segmented(vision.SegmentOptions{Classes: 3, Instrument: ideal}), segmented(vision.SegmentOptions{Classes: 3}))
}

func stacking(ctx context.Context) {
	const apart = 2
	size := volume.Point{X: 96, Y: 96, Z: 48}
	stack := synth.Stack(synth.Noisy(synth.Flat(synth.Grains(size, 13, apart, 1), size.X, picture.Uint8, 1, 60, 120, 180), 28, 1), size.Z, apart)
	stack.Unit = "micron"
	save("samples/stack.tif", func(w io.Writer) error { return pictures.TIFF.WriteVolume(ctx, w, stack, 0) })

	// The costs of a corner, in tenths.
	corner := must(stack.Read(volume.Box{Max: volume.Point{X: 32, Y: 32, Z: size.Z}}))
	costs := picture.Uint8.Make(3 * corner.Pixels())
	for i := range costs.Len() {
		miss := (corner.Samples.At(i/3) - float64(60*(1+i%3))) / 28
		costs.Set(i, 5*miss*miss)
	}
	save("samples/costs.npy", func(w io.Writer) error { return npy.Write(w, costs, size.Z, 32, 32, 3) })

	header := stack.Header
	header.Kind = picture.Int32
	labels, writer := volume.New(header)
	segmenter := must(vision.NewSegmenter(ctx, stack, vision.Hints{}, vision.SegmentOptions{Classes: 3}))
	must(segmenter.Run(ctx, stack.Bounds(), vision.SegmentOutputs{Labels: writer}))

	// The middle page, row and column, each as it was seen and as it was labeled.
	var seen, labeled []image.Image
	for _, cut := range []volume.Box{
		stack.Bounds().Pages(size.Z/2, size.Z/2+1),
		{Min: volume.Point{Y: size.Y / 2}, Max: volume.Point{X: size.X, Y: size.Y/2 + 1, Z: size.Z}},
		{Min: volume.Point{X: size.X / 2}, Max: volume.Point{X: size.X/2 + 1, Y: size.Y, Z: size.Z}},
	} {
		width, height := size.X, cut.Voxels()/size.X
		numbers, _ := must(labels.Read(cut)).Samples.(picture.Slice[int32])
		values := &picture.Picture{Width: width, Height: height, Channels: 1, Samples: must(stack.Read(cut)).Samples}
		seen = append(seen, imaging.Resize(values, width, width, imaging.NearestNeighbor))
		labeled = append(labeled, imaging.Resize(picture.FromLabels(numbers, width, height), width, width, imaging.NearestNeighbor))
	}
	sheet("volume", 2*size.Y, seen, labeled)
}

func viewing(ctx context.Context) {
	scene := synth.StereoPair(320, 200, 2)
	left, right := synth.Noisy(scene.Left, 1, 1), synth.Noisy(scene.Right, 1, 2)
	savePNG("samples/left.png", left)
	savePNG("samples/right.png", right)
	sheet("stereo", left.Height, []image.Image{left, right, must(stereo.Match(ctx, left, right, stereo.Options{})).Map()})
}

func pairing(ctx context.Context) {
	left, right, _ := synth.PointSets(30, 5, 3)
	var sets [2][]matching.Point
	for side, name := range []string{"samples/left.csv", "samples/right.csv"} {
		table := "x,y\n"
		for _, p := range [][][2]float64{left, right}[side] {
			table, sets[side] = table+fmt.Sprintf("%.2f,%.2f\n", p[0], p[1]), append(sets[side], matching.Point{X: p[0], Y: p[1]})
		}
		check(os.WriteFile(name, []byte(table), 0o666))
	}
	result := must(matching.MatchPoints(ctx, sets[0], sets[1], matching.PointOptions{}))
	save("docs/images/match.png", func(w io.Writer) error { return chart.WritePairs(w, false, sets, result.Labels) })
	save("samples/model.LG", func(w io.Writer) error { return synth.WriteLG(w, must(synth.RandomPotts(8, 3, 0.5, 1)).General()) })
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
	save(name, func(w io.Writer) error { return must(pictures.PNG.NewWriter(w, 1, 0)).Write(p) })
}

// figure puts pictures side by side for the docs.
func figure(name string, panels ...image.Image) { sheet(name, 240, panels) }

// sheet lays out rows of pictures, all scaled to one height.
func sheet(name string, height int, rows ...[]image.Image) {
	const space = 8
	width := -space
	for _, panel := range rows[0] {
		width += imaging.Resize(panel, 0, height, imaging.NearestNeighbor).Bounds().Dx() + space
	}
	sheet := imaging.New(width, len(rows)*(height+space)-space, color.White)
	for y, panels := range rows {
		x := 0
		for _, panel := range panels {
			scaled := imaging.Resize(panel, 0, height, imaging.NearestNeighbor)
			sheet, x = imaging.Overlay(sheet, scaled, image.Pt(x, y*(height+space)), 1), x+scaled.Bounds().Dx()+space
		}
	}
	p := picture.FromImage(sheet).Select(0, 1, 2)
	if p.Gray() {
		p = p.Select(0)
	}
	savePNG(filepath.Join("docs", "images", name+".png"), p)
}
