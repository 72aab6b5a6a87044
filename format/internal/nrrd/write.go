package nrrd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/labelimg/labelimg/format/internal/array"
	"github.com/labelimg/labelimg/format/internal/codec"
	"github.com/labelimg/labelimg/format/internal/decode"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/volume"
)

// Write writes a volume behind its header, raw or as gzip.
func Write(ctx context.Context, w io.Writer, v *volume.Volume, compress bool) error {
	v = v.Arranged("TZYXC")
	encoding := map[bool]string{false: "raw", true: "gzip"}[compress]
	kind, _, _ := strings.Cut(spellings[v.Kind], ",")
	if _, err := fmt.Fprintf(w, "NRRD0004\ntype: %s\n%sendian: little\nencoding: %s\n\n", kind, describeAxes(v.Header), encoding); err != nil {
		return err
	}
	if !compress {
		return array.WriteSamples(ctx, w, v, v.Kind)
	}
	packed := codec.NewGzipWriter(w)
	return errors.Join(array.WriteSamples(ctx, packed, v, v.Kind), packed.Close())
}

// An axis is what the header says of one.
type axis struct {
	size       int
	kind, unit string
	step       float64
	column     int // in the orientation, or -1
}

func axesOf(h volume.Header) []axis {
	unit := cmp.Or(strings.NewReplacer("µ", "u", "Å", "angstrom").Replace(decode.LengthUnit(h.Unit).Symbol), regexp.MustCompile(`[^\w/ ]`).ReplaceAllString(h.Unit, ""))
	channels := axis{size: h.Channels, kind: "vector", column: -1}
	if h.Kind == picture.Uint8 && h.Piece(volume.Point{}).Colors() == 3 {
		channels.kind = map[bool]string{false: "RGB-color", true: "RGBA-color"}[h.Alpha]
	}
	return slices.DeleteFunc([]axis{
		channels,
		{size: h.Size.X, kind: "domain", unit: unit, step: h.Spacing.X, column: 0},
		{size: h.Size.Y, kind: "domain", unit: unit, step: h.Spacing.Y, column: 1},
		{size: h.Length('Z'), kind: "domain", unit: unit, step: h.Spacing.Z, column: 2},
		{size: h.Length('T'), kind: "time", unit: "s", step: h.Interval, column: -1},
	}, func(a axis) bool { return a.size == 1 && (a.column < 0 || (a.column == 2 && h.Orientation == nil)) })
}

func describeAxes(h volume.Header) string {
	axes := axesOf(h)
	text := fmt.Sprintf("dimension: %d\n", len(axes))
	field := func(name string, item func(axis) string) {
		text += name + ":"
		for _, a := range axes {
			text += " " + item(a)
		}
		text += "\n"
	}
	field("sizes", func(a axis) string { return fmt.Sprint(a.size) })
	field("kinds", func(a axis) string { return a.kind })
	if h.Orientation != nil {
		space := usualSpace
		if h.Native.Format == Name && regexp.MustCompile(`^(?i)(ras|las|right-anterior-superior|left-anterior-superior|scanner-xyz|3D-(right|left)-handed)$`).MatchString(h.Native.Header) {
			space = h.Native.Header
		}
		m, sign := h.Orientation, signs(space)
		column := func(a axis) string {
			if a.column < 0 {
				return "none"
			}
			return fmt.Sprintf("(%v,%v,%v)", sign[0]*m[0][a.column]+0, sign[1]*m[1][a.column]+0, sign[2]*m[2][a.column]+0) // adding 0 turns -0 into 0
		}
		text += "space: " + space + "\nspace origin: " + column(axis{column: 3}) + "\n"
		field("space directions", column)
		for i, a := range axes {
			if a.column == 0 && a.unit != "" {
				text += fmt.Sprintf("space units: %[1]q %[1]q %[1]q\n", a.unit)
			}
			if a.column >= 0 {
				axes[i].step = 0
			}
		}
	}
	if slices.ContainsFunc(axes, func(a axis) bool { return a.step != 0 }) {
		field("spacings", func(a axis) string { return map[bool]string{false: "nan", true: fmt.Sprint(a.step)}[a.step != 0] })
		field("units", func(a axis) string { return map[bool]string{false: `""`, true: `"` + a.unit + `"`}[a.step != 0] })
	}
	return text
}
