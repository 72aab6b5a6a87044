package input

import (
	"fmt"
	"os"

	"github.com/labelimg/labelimg/format/beamline"
	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/job/internal/fault"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/volume"
)

// Scan opens the file as a beamline's. The error is beamline.ErrNone if it is none, or if one of its arrays was chosen.
func (f *File) Scan() (*beamline.Scan, error) {
	if f.options.Dataset != "" || f.options.Raw != nil {
		return nil, beamline.ErrNone
	}
	scan, err := beamline.Open(f.contents, f.options)
	if err == nil {
		f.opener.closers = append(f.opener.closers, scan.Close)
	}
	return scan, err
}

// IsPlainFolder reports whether a name is that of a folder which is not one input by its format.
func IsPlainFolder(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.IsDir() && !pictures.IsFolder(os.DirFS(name))
}

// Frames opens a file's pages, or a folder with one picture in each of the files that are wanted.
// Those are opened whenever they are read, as there may be thousands.
func (o *Opener) Frames(name string, choice Choice, wanted func(name string) bool) (*volume.Volume, error) {
	if !IsPlainFolder(name) {
		return o.frames(name, choice)
	}
	names, _, err := o.Expand([]string{name}, wanted)
	if err != nil {
		return nil, err
	}
	first, err := o.frames(names[0], choice)
	if err != nil || len(names) == 1 {
		return first, err
	}
	pages := make([]*volume.Volume, len(names))
	for i, name := range names {
		pages[i] = &volume.Volume{Header: first.Header, Reader: volume.ReaderFunc(func(box volume.Box) (*picture.Picture, error) {
			own := Opener{Context: o.Context, MaxMemory: o.MaxMemory, Threads: o.Threads, FollowLinks: o.FollowLinks, Outputs: o.Outputs}
			defer own.Close()
			v, err := own.frames(name, choice)
			if err != nil {
				return nil, err
			} else if v.Size != first.Size || v.Kind != first.Kind || v.Channels != first.Channels {
				return nil, fault.In(name, fmt.Errorf("its size or kind differs from that of %s", names[0]))
			}
			p, err := v.Read(box)
			return p, fault.In(name, err)
		})}
		if err := o.Outputs.ProtectNamed(name); err != nil {
			return nil, err
		}
	}
	v, err := volume.Join(pages...)
	if err == nil {
		v.Memory = 2 * first.Memory
	}
	return v, err
}

// frames opens one file. The last axis of an array is the detector's bins, however short it is.
func (o *Opener) frames(name string, choice Choice) (*volume.Volume, error) {
	file, err := o.OpenAs(name, choice)
	if err != nil {
		return nil, err
	}
	shape, _ := file.Shape() // any error shows below
	v, err := file.Volume(map[int]string{3: "ZYX"}[len(shape)])
	return v, fault.In(name, err)
}
