package job

import (
	"cmp"

	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/job/internal/input"
	"github.com/labelimg/labelimg/job/internal/naming"
)

// These pick the format of a result that has no name.

func always(extension string) func(*task) string { return func(*task) string { return extension } }

// sameKind keeps a picture's format where we write it and that loses nothing.
func sameKind(t *task) string {
	if f, _ := pictures.FormatOf(naming.Extension(t.inputFile())); f == pictures.OMETIFF {
		return naming.Kind(t.inputFile())
	} else if f.Exact() || f == pictures.PFM {
		return naming.Extension(t.inputFile())
	}
	if t.probe().array {
		return cmp.Or(placedKind(t), string(pictures.TIFF))
	}
	return pngUnlessStack(t)
}

func labelKind(t *task) string { return cmp.Or(placedKind(t), pngUnlessStack(t)) }

// placedKind returns the format that keeps a scan's place, if the input is one.
func placedKind(t *task) string {
	own := map[string]pictures.Format{"NIfTI": pictures.GzipNIfTI, "DICOM": pictures.GzipNIfTI, "MRC": pictures.MRC, "NRRD": pictures.NRRD, "Zarr": pictures.Zarr}[t.probe().format]
	if f, _ := pictures.FormatOf(naming.Extension(t.inputFile())); own != "" && f.Exact() {
		return naming.Extension(t.inputFile())
	}
	return string(own)
}

func pngUnlessStack(t *task) string {
	if t.part != nil || t.probe().pages > 1 {
		return string(pictures.TIFF)
	}
	return string(pictures.PNG)
}

// probe looks at the input's header. Any error shows later, when it is read.
func (t *task) probe() *probed {
	if t.probed == nil && input.Lasting(t.input) {
		opener := t.opener()
		defer opener.Close()
		if file, err := opener.OpenAs(t.input, t.choice()); err == nil {
			if header, err := file.Header(); err == nil {
				t.probed = &probed{format: header.Format, array: header.Shape != nil}
				t.probed.pages, _ = file.Pages(t.files.Axes)
			}
		}
	}
	t.probed = cmp.Or(t.probed, &probed{})
	return t.probed
}

type probed struct {
	format string
	array  bool
	pages  int
}
