package main

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/labelimg/labelimg/format/pictures"
)

func anyFile(string) error { return nil }

func pictureFile(extension string) error {
	_, err := pictures.FormatOf(extension)
	return err
}

func oneOf(extensions ...string) fileCheck {
	return func(extension string) error {
		if !slices.Contains(extensions, extension) {
			return fmt.Errorf("the extension %q is not one of %s", extension, listed(extensions))
		}
		return nil
	}
}

// sameKind keeps a picture's format where that loses nothing, and otherwise picks PNG.
func sameKind(input string) string {
	if f, err := pictures.FormatOf(filepath.Ext(input)); err == nil && f.Exact() {
		return strings.ToLower(filepath.Ext(input))
	}
	return pngUnlessStack(input)
}

func pngUnlessStack(input string) string {
	if pageCount(input) > 1 {
		return string(pictures.TIFF)
	}
	return string(pictures.PNG)
}

// stem returns a file name without its extension, and without .gz after that.
func stem(name string) string {
	name = strings.TrimSuffix(name, ".gz")
	return strings.TrimSuffix(name, filepath.Ext(name))
}

// checks returns the flags that name outputs, with what each accepts.
func (cmd *command) checks() map[string]fileCheck {
	checks := map[string]fileCheck{}
	if cmd.solves {
		checks["report"], checks["labels-out"] = anyFile, oneOf(".npy", ".png", ".tif", ".tiff")
		checks["trace"], checks["plot"] = anyFile, oneOf(".png", ".svg")
	}
	maps.Copy(checks, cmd.outputs)
	return checks
}

// plan returns the outputs that the flags ask for, not yet created.
func (j *job) plan() (map[string]*output, error) {
	planned, taken := map[string]*output{}, map[string]string{}
	for _, flag := range slices.Sorted(maps.Keys(j.command.checks())) {
		out := j.name(flag)
		if out == nil {
			continue
		}
		if err := j.command.checks()[flag](out.extension); err != nil {
			return nil, usagef("--%s %s: %v", flag, out.name, err)
		}
		place, _ := filepath.Abs(out.name)
		if other := taken[place]; other != "" && out.name != os.DevNull {
			return nil, usagef("--%s and --%s would both write %s", other, flag, shown(out.name, "to standard output"))
		}
		planned[flag], taken[place] = out, flag
	}
	return planned, nil
}

// name returns the output for one flag, or nil if there is none. In a batch, the
// name given for a further output becomes the end of each one's: in.denoised.NAME.
func (j *job) name(flag string) *output {
	name, beside := j.flags.String(flag), stem(j.input)+"."+j.command.suffix
	if folder := j.flags.String("out-dir"); folder != "" {
		beside = filepath.Join(folder, filepath.Base(beside))
	}
	extension := strings.ToLower(filepath.Ext(name))
	switch {
	case flag == "output":
		if chosen := strings.TrimPrefix(strings.ToLower(j.flags.String("format")), "."); chosen != "" {
			extension = "." + chosen
		}
		if extension == "" {
			extension = j.command.extension(j.input)
		}
		if name == "" && j.input != "-" && j.command.suffix != "" {
			name = beside + extension
		}
	case name == "" || (j.batched && flag == "report"):
		return nil
	case j.batched && (j.page == wholeFile || j.flags.IsSet("out-dir")):
		name = beside + "." + strings.TrimPrefix(filepath.Base(name), ".")
	}
	if j.page != wholeFile {
		name = tagged(name, fmt.Sprintf("page%05d", j.page))
	}
	return &output{name: cmp.Or(name, "-"), extension: cmp.Or(extension, map[bool]string{true: ".npy", false: ".png"}[flag == "labels-out"])}
}

// tagged puts a word before a name's extension.
func tagged(name, word string) string {
	return strings.TrimSuffix(name, filepath.Ext(name)) + "." + word + filepath.Ext(name)
}
