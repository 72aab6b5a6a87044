package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/labelimg/labelimg/format/npy"
	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/tools/synth"
	"github.com/labelimg/labelimg/volume"
)

// A rock is grains of three phases, mirrored out to a cube of any side.
type rock struct {
	side   int
	phases []int32
}

const rockCell = 125

func newRock(side int) rock {
	return rock{side, synth.Grains(volume.Point{X: rockCell, Y: rockCell, Z: rockCell}, 12, 1, 1)}
}

// each visits the true phases of a box, in order.
func (r rock) each(box volume.Box, visit func(i int, phase int32)) {
	mirror := func(v int) int { return min(v%(2*rockCell), 2*rockCell-1-v%(2*rockCell)) }
	for i := 0; i < box.Voxels(); i += r.side {
		start := box.At(i)
		row := r.phases[(mirror(start.Z)*rockCell+mirror(start.Y))*rockCell:]
		for x := range r.side {
			visit(i+x, row[mirror(x)])
		}
	}
}

// save writes the rock with noise of half the distance between its levels.
func (r rock) save(name string) {
	header, rng := volume.Header{Size: volume.Point{X: r.side, Y: r.side, Z: r.side}, Kind: picture.Uint8, Channels: 1}, synth.Rand(1)
	noisy := volume.ReaderFunc(func(box volume.Box) (*picture.Picture, error) {
		piece := header.Piece(box.Size())
		values := piece.Samples.Bytes()
		r.each(box, func(i int, phase int32) {
			values[i] = uint8(min(max(68.5+60*float64(phase)+30*rng.NormFloat64(), 0), 255))
		})
		return piece, nil
	})
	file := brute.Must(os.Create(name))
	brute.Check(brute.Must(pictures.FormatOf(filepath.Ext(name))).WriteVolume(context.Background(), file, &volume.Volume{Header: header, Reader: noisy}, 0))
	brute.Check(file.Close())
}

// cell returns the phases that are mirrored, as a .npy file.
func (r rock) cell() []byte {
	var file bytes.Buffer
	brute.Check(npy.Write(&file, picture.Slice[int32](r.phases), rockCell, rockCell, rockCell))
	return file.Bytes()
}

// wrong returns the share of a file's labels that are not the rock's phases.
func (r rock) wrong(name string) float64 {
	file := brute.Must(os.Open(name))
	labels, count := brute.Must(pictures.OpenVolume(io.NewSectionReader(file, 0, brute.Must(file.Stat()).Size()), pictures.VolumeOptions{})), 0
	brute.Check(volume.Transfer(context.Background(), volume.WriterFunc(func(box volume.Box, piece *picture.Picture) error {
		values := piece.Samples.Bytes()
		r.each(box, func(i int, phase int32) {
			if int32(values[i]) != phase {
				count++
			}
		})
		return nil
	}), labels))
	brute.Check(file.Close())
	return float64(count) / float64(labels.Bounds().Voxels())
}

// volumes needs 2 GB of disk.
func volumes() {
	heading("Voxels", "`--max-memory`", "Time", "Peak", "Gap", "Wrong voxels", "Peer")
	for _, c := range []struct {
		side    int
		ceiling string
	}{{160, "2GiB"}, {480, "512MiB"}, {1000, "2GiB"}} {
		rock := newRock(c.side)
		rock.save("rock.npy")
		r := measure("segment rock.npy --classes 3 --volume -o labels.tif --max-memory " + c.ceiling)
		beside := ""
		if c.side < 500 { // it holds all of the volume in floats
			brute.Check(os.WriteFile("phases.npy", rock.cell(), 0o666))
			beside = peer("volume")
		}
		row(fmt.Sprint(c.side, "³"), c.ceiling, duration(r.seconds), r.peak(), fmt.Sprintf("%.0e", r.Gap), fmt.Sprintf("%.2f%%", 100*rock.wrong("labels.tif")), beside)
		brute.Check(errors.Join(os.Remove("rock.npy"), os.Remove("labels.tif")))
	}
}
