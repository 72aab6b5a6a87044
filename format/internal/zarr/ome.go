package zarr

import (
	"cmp"
	"encoding/json"
	"path"
	"slices"
	"strings"

	"github.com/labelimg/labelimg/format/internal/array"
	"github.com/labelimg/labelimg/format/internal/decode"
	"github.com/labelimg/labelimg/volume"
)

// A pyramid is what OME-Zarr says of a picture and its smaller copies.
type pyramid struct {
	Version    string      `json:"version"`
	Axes       []axis      `json:"axes"`
	Datasets   []level     `json:"datasets"`
	Transforms []transform `json:"coordinateTransformations,omitempty"`
}

type level struct {
	Path       string      `json:"path"`
	Transforms []transform `json:"coordinateTransformations"`
}

type transform struct {
	Type        string    `json:"type"`
	Scale       []float64 `json:"scale,omitempty"`
	Translation []float64 `json:"translation,omitempty"`
}

// An axis was only its name before version 0.4.
type axis struct {
	Name string `json:"name"`
	Type string `json:"type"`
	Unit string `json:"unit,omitempty"`
}

func (a *axis) UnmarshalJSON(data []byte) error {
	type fields axis
	if json.Unmarshal(data, &a.Name) == nil {
		return nil
	}
	return json.Unmarshal(data, (*fields)(a))
}

func (a axis) letter() string {
	return cmp.Or(map[string]string{"time": "T", "channel": "C"}[a.Type], strings.ToUpper(a.Name))
}

// attributes are those that we know. Since version 0.5, OME's are under its name.
type attributes struct {
	Multiscales []pyramid
	OME         struct{ Multiscales []pyramid }
	Names       []string `json:"_ARRAY_DIMENSIONS"`
}

func (n node) attributes() (a attributes) {
	_ = json.Unmarshal(n.Attributes, &a) // the elements are good without
	return a
}

// pyramid returns a group's first, or nil.
func (n node) pyramid() *pyramid {
	a := n.attributes()
	if all := slices.Concat(a.OME.Multiscales, a.Multiscales); len(all) > 0 && len(all[0].Datasets) > 0 {
		return &all[0]
	}
	return nil
}

// describe takes the axes from the pyramid that an array is a level of, or else from its own names for them.
func (s *set) describe(a *array.Array, folder string, n node) {
	a.NameAxes(strings.ToUpper(strings.Join(slices.Concat(n.Names, n.attributes().Names), "")))
	for group := folder; group != "."; {
		group = path.Dir(group)
		above, _ := s.node(group)
		for i, p := 0, above.pyramid(); p != nil && i < len(p.Datasets); i++ {
			if path.Join(group, p.Datasets[i].Path) == folder {
				p.describe(a, p.Datasets[i])
				return
			}
		}
	}
}

func (p *pyramid) describe(a *array.Array, l level) {
	axes := ""
	for _, axis := range p.Axes {
		axes += axis.letter()
	}
	if !a.NameAxes(cmp.Or(axes, "TCZYX")) || len(p.Axes) != len(a.Shape) || len(axes) != len(p.Axes) {
		return
	}
	steps, origin, h := map[string]float64{}, map[string]float64{}, &a.Header
	h.Unit = p.Axes[strings.Index(axes, "X")].Unit
	for i, axis := range p.Axes {
		step, start := 1.0, 0.0
		for _, t := range slices.Concat(l.Transforms, p.Transforms) {
			if len(t.Scale) == len(axes) {
				step, start = step*t.Scale[i], start*t.Scale[i]
			} else if len(t.Translation) == len(axes) {
				start += t.Translation[i]
			}
		}
		if letter := axis.letter(); letter == "T" {
			h.Interval, origin[letter] = decode.FiniteOrZero(step*decode.TimeUnit(axis.Unit).Size), start*decode.TimeUnit(axis.Unit).Size
		} else if letter != "C" {
			steps[letter], origin[letter] = decode.Converted(step, axis.Unit, h.Unit), decode.Converted(start, axis.Unit, h.Unit)
		}
	}
	if h.Spacing = (volume.Spacing{X: steps["X"], Y: steps["Y"], Z: steps["Z"]}); h.Unit == "" && steps["X"] == 1 && steps["Y"] == 1 && cmp.Or(steps["Z"], 1) == 1 {
		h.Spacing = volume.Spacing{} // the format needs a scale even where none is known
	}
	text, _ := json.Marshal(origin) // a number that is not finite leaves it empty
	h.Unit, h.Native = cmp.Or(decode.LengthUnit(h.Unit).Symbol, h.Unit), volume.Native{Format: Name, Header: string(text)}
}

// pyramidOf returns one of a single level for a volume's axes.
func pyramidOf(h volume.Header, axes string) pyramid {
	var origin map[string]float64
	if h.Native.Format == Name {
		_ = json.Unmarshal([]byte(h.Native.Header), &origin) // without it there is no translation
	}
	p, scale, shift := pyramid{Version: "0.4"}, transform{Type: "scale"}, transform{Type: "translation"}
	for letter := range strings.SplitSeq(axes, "") {
		a, step := axis{Name: strings.ToLower(letter), Type: "space"}, map[string]float64{"X": h.Spacing.X, "Y": h.Spacing.Y, "Z": h.Spacing.Z, "T": h.Interval}[letter]
		switch a.Type = cmp.Or(map[string]string{"T": "time", "C": "channel"}[letter], a.Type); {
		case step == 0:
		case letter == "T":
			a.Unit = "second"
		default:
			a.Unit = decode.LengthUnit(h.Unit).Name
		}
		p.Axes, scale.Scale, shift.Translation = append(p.Axes, a), append(scale.Scale, cmp.Or(step, 1)), append(shift.Translation, origin[letter])
	}
	p.Datasets = []level{{Path: "0", Transforms: []transform{scale}}}
	if slices.ContainsFunc(shift.Translation, func(v float64) bool { return v != 0 }) {
		p.Datasets[0].Transforms = []transform{scale, shift}
	}
	return p
}
