package job

import (
	"cmp"
	"errors"
	"os"

	"github.com/labelimg/labelimg/job/internal/fault"
	"github.com/labelimg/labelimg/job/internal/input"
	"github.com/labelimg/labelimg/job/internal/output"
	"github.com/labelimg/labelimg/job/internal/paint"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/vision"
	"github.com/labelimg/labelimg/volume"
)

// resume reads the strokes to start from, and returns the file that is to keep them. It never picks one whose contents would be lost.
func (p *painting) resume(marks *paint.Marks) (file string, err error) {
	from, file := p.given.ScribbleFile, cmp.Or(p.given.ScribblesOut, p.besideInput())
	if from == "" && exists(file) {
		from = file
	}
	if from == "" {
		return file, nil
	}
	ours, err := p.readScribbles(from, marks)
	switch {
	case err != nil:
		return "", fault.In(from, err)
	case ours && (p.given.ScribblesOut == "" || sameFile(from, file)):
		return from, nil
	case sameFile(from, file):
		return "", fault.Named(fault.Usage("paint did not write %s, and will not replace it; start from it with --scribbles, and name a new file with --scribbles-out", from))
	case exists(file):
		return "", fault.Named(fault.Usage("%s exists, and its strokes would be lost; resume them with --scribbles %[1]s, or name a new file with --scribbles-out", file))
	}
	return file, nil
}

func (p *painting) besideInput() string {
	beside := task{command: &command{suffix: "strokes", extension: pngUnlessStack}, files: &Files{}, input: p.input, probed: &probed{pages: p.stack.Size.Z}}
	return beside.fileFor(output.Result).Name
}

func sameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errors.Join(errFirst, errSecond) == nil && os.SameFile(first, second)
}

// readScribbles also reports whether writing the marks back would lose nothing.
func (p *painting) readScribbles(name string, marks *paint.Marks) (ours bool, err error) {
	reading := p.opener()
	defer reading.Close() // on Windows, an open file cannot be replaced
	hint, err := reading.Hint(name, p.stack, p.files.Axes)
	if err != nil {
		return false, err
	} else if err := checkScribblePages(hint, p.stack); err != nil {
		return false, err
	}
	scribbles, err := hint.For(p.stack.Series()[0], p.whole.Size)
	if err != nil {
		return false, err
	}
	if scribbles.Size == p.whole.Size && picture.IsLabelPalette(scribbles.Palette) { // which may be blank
		return paint.CanHold(name), volume.Transfer(p.outer, marks, scribbles)
	}
	return false, vision.ReadScribbles(p.outer, marks, p.whole, scribbles, p.settings.MaxMemory)
}

// checkOutputs makes sure that the outputs can be written and replace no input, and returns the labels' name.
func (p *painting) checkOutputs(scribbleFile string) (labelFile string, err error) {
	p.outputs[output.Scribbles] = destination{scribbleFile, oneOf(paint.Extensions...)}
	planned, err := p.plan()
	if err != nil {
		return "", fault.Named(err)
	}
	labelFile = planned[output.Result].Name
	if !paint.CanHold(scribbleFile) {
		return "", fault.Named(fault.Usage("--scribbles-out %s needs the extension .png or .tif", scribbleFile))
	}
	for _, file := range planned {
		if _, err := file.Writer(p.layoutOf(p.stack)); err != nil {
			return "", err
		}
	}
	p.replaced = input.NewOutputs(planned.Names())
	err = cmp.Or(p.protect([]string{p.input, p.given.MaskFile}), input.NewOutputs([]string{labelFile}).ProtectNamed(scribbleFile))
	if err == nil && !sameFile(scribbleFile, p.given.ScribbleFile) {
		err = p.protect([]string{p.given.ScribbleFile})
	}
	if err != nil {
		return "", err
	}
	defer planned.Discard()
	return labelFile, planned.Create()
}
