package job

import (
	"math"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/job/internal/fault"
	"github.com/labelimg/labelimg/job/internal/output"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/volume"
)

// writer returns the writer of the problem's pieces to an output, or nil if that is not wanted.
// If it holds a page, of so many bytes a voxel, they are taken from the problem's memory.
func (p *problem) writer(role output.Role, voxelBytes int) (volume.Writer, error) {
	file := p.out[role]
	if file == nil {
		return nil, nil
	}
	if file.Collects(p.layout) {
		p.settings.MaxMemory = memory.Without(p.settings.MaxMemory, float64(p.layout.Size.X*p.layout.Size.Y*voxelBytes))
	}
	whole, err := file.Writer(p.layout)
	if err != nil {
		return nil, err
	}
	placed := p.place.Into(whole)
	return volume.WriterFunc(func(box volume.Box, piece *picture.Picture) error {
		own := box.Intersect(p.own)
		if err := p.admit(box); err != nil || own.Empty() {
			return err
		}
		return placed.Write(own.Sub(p.own.Min), volume.Crop(piece, box, own))
	}), nil
}

// admit refuses a block of a problem that has only a share of the memory, as its labels
// would depend on the number of threads. The problem is then solved again, with all the memory.
func (p *problem) admit(box volume.Box) error {
	if p.memoryShared && box != p.box {
		return fault.Named(solve.ErrMemory)
	}
	return nil
}

// labelWriter is writer for label numbers up to the highest, with so many to a voxel.
func (p *problem) labelWriter(role output.Role, highest int32, channels int) (volume.Writer, error) {
	const widest = 2
	w, err := p.writer(role, widest*channels)
	if w == nil {
		return nil, err
	}
	if !p.alone { // the file has one palette for all
		highest = max(highest, math.MaxUint8)
	}
	return output.LabelWriter(w, p.out[role].Format(), highest), nil
}

func (p *problem) confidenceWriter() (volume.Writer, error) {
	return p.writer(output.Confidence, picture.Float32.Size())
}

func labelPiece(box volume.Box, labels []int32) *picture.Picture {
	size := box.Size()
	return &picture.Picture{Width: size.X, Height: size.Y * size.Z, Channels: 1, Samples: picture.Slice[int32](labels)}
}
