package nrrd

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/labelimg/labelimg/format/internal/array"
	"github.com/labelimg/labelimg/format/internal/decode"
	"github.com/labelimg/labelimg/format/text"
	"github.com/labelimg/labelimg/volume"
)

const usualSpace = "left-posterior-superior"

// signs returns what takes a space's coordinates to a header's, and back. Like ITK, we take one that names no body's sides for DICOM's.
func signs(space string) [3]float64 {
	switch space = strings.ToLower(space); {
	case strings.HasPrefix(space, "right-anterior") || strings.HasPrefix(space, "ras"):
		return [3]float64{1, 1, 1}
	case strings.HasPrefix(space, "left-anterior") || strings.HasPrefix(space, "las"):
		return [3]float64{-1, 1, 1}
	}
	return [3]float64{-1, -1, 1}
}

// items splits a field into vectors in brackets, quoted texts and words. It returns so many, if need be with empty ones.
func (f fields) items(name string, count int) []string {
	items := regexp.MustCompile(`\([^)]*\)|"[^"]*"|\S+`).FindAllString(f[name], count)
	for i, item := range items {
		items[i] = strings.Trim(item, `"`)
	}
	return append(items, make([]string, count-len(items))...)
}

// vector returns nil unless an item is finite numbers.
func vector(item string) (v []float64) {
	for word := range strings.SplitSeq(strings.Trim(item, "()"), ",") {
		x, ok := text.ParseNumber([]byte(strings.TrimSpace(word)))
		if !ok || x-x != 0 {
			return nil
		}
		v = append(v, x)
	}
	return v
}

// names returns a letter for each axis, the fastest first, or nothing if the header does not tell.
func (f fields) names(sizes []int) (names string) {
	kinds, directions, spacings := f.items("kinds", len(sizes)), f.items("spacedirections", len(sizes)), f.items("spacings", len(sizes))
	if f["kinds"] == "" && f["spacedirections"] == "" && f["spacings"] == "" {
		return ""
	}
	spatial := "XYZT"
	for i, kind := range kinds {
		domain := slices.Contains([]string{"domain", "space"}, kind)
		if slices.Contains([]string{"", "none", "???"}, kind) {
			domain = directions[i] != "none" && (vector(spacings[i]) != nil || i > 0 || len(sizes) < 3 || sizes[i] > decode.FewChannels || directions[i] != "")
		}
		switch {
		case kind == "time" || (kind == "list" && i > 2):
			names += "T"
		case domain && spatial != "":
			names, spatial = names+spatial[:1], spatial[1:]
		default:
			names += "C"
		}
	}
	if _, err := decode.SplitAxes(names); err != nil {
		return ""
	}
	return names
}

// describe leaves out what it cannot read or believe. The elements are good without it.
func (f fields) describe(a *array.Array) {
	sizes, h := slices.Clone(a.Shape), &a.Header
	slices.Reverse(sizes)
	names, steps, placed := f.names(sizes), map[rune]float64{}, f["spacedirections"] != ""
	directions, spacings, units := f.items("spacedirections", len(sizes)), f.items("spacings", len(sizes)), f.items("units", len(sizes))
	m, sign := [3][4]float64{2: {2: 1}}, signs(f["space"])
	column := func(column int, v []float64) {
		for row, x := range v[:min(len(v), len(m))] {
			m[row][column] = sign[row] * x
		}
	}
	h.Unit = f.items("spaceunits", 1)[0]
	for i, name := range names {
		direction := vector(directions[i])
		a.Axes, steps[name] = string(name)+a.Axes, cmp.Or(floats.Norm(direction, 2), math.Abs(append(vector(spacings[i]), 0)[0]))
		if name == 'T' {
			h.Interval = steps[name] * cmp.Or(decode.TimeUnit(units[i]).Size, 1)
		} else if name != 'C' {
			column(strings.IndexRune("XYZ", name), direction)
			h.Unit, placed = cmp.Or(h.Unit, units[i]), placed && direction != nil
		}
	}
	h.Spacing = volume.Spacing{X: decode.FiniteOrZero(steps['X']), Y: decode.FiniteOrZero(steps['Y']), Z: decode.FiniteOrZero(steps['Z'])}
	if column(3, vector(f["spaceorigin"])); placed && names != "" {
		h.Orientation, h.Native = &m, volume.Native{Format: Name, Header: f["space"]}
	}
	h.Alpha = strings.Contains(f["kinds"], "RGBA-color")
}
