package job

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/labelimg/labelimg/format/dd"
	"github.com/labelimg/labelimg/format/text"
	"github.com/labelimg/labelimg/internal/chart"
	"github.com/labelimg/labelimg/job/internal/fault"
	"github.com/labelimg/labelimg/job/internal/output"
	"github.com/labelimg/labelimg/matching"
	"github.com/labelimg/labelimg/mrf"
)

// MatchOptions are those of matching.MatchPoints. A .dd model takes only their Settings.
type MatchOptions struct {
	matching.PointOptions
	// Draw names a further output, .png or .svg, that shows the pairs.
	Draw string
}

// Match matches the graphs of .dd models, or two tables of points, and writes the pairs as CSV.
func Match(ctx context.Context, files Files, options MatchOptions) (Result, error) {
	c := command{
		name: "match", suffix: "matched", extension: always(".csv"), reads: []string{".dd"},
		paired: len(files.Inputs) == 2 && !isModelName(files.Inputs[1]),
		outputs: destinations{
			output.Result: {files.Output, oneOf(".csv", ".txt")}, output.Drawing: {options.Draw, drawingFile}, output.Labels: {files.LabelsOut, oneOf(".npy")},
		}.solving(files),
		settings: options.Settings, work: options.matchModel,
	}
	if c.paired {
		c.work = options.matchPoints
	}
	return c.run(ctx, files)
}

// isModelName reports whether .dd is one of a name's extensions, as in model.dd.gz.
func isModelName(name string) bool {
	return strings.Contains(strings.ToLower(filepath.Base(name))+".", ".dd.")
}

func (o MatchOptions) matchModel(t *task) error {
	data, err := t.in.Text(t.input)
	if err = errors.Join(err, flagsSet{"scale": o.Scale != 0, "jitter": o.Jitter != 0}.refuse("a .dd model")); err != nil {
		return err
	}
	file, err := dd.Read(data)
	if err != nil {
		if table, notPoints := text.ReadTable(data); notPoints == nil && table.Columns == 2 {
			return fault.Usage("this is a point set, so a second one must follow")
		}
		return err
	}
	var places [2][]matching.Point
	for side, count := range []int{file.Left, file.Right} {
		if t.out[output.Drawing] != nil && len(file.Places[side]) != count {
			return errors.New("--draw needs the points' coordinates, in i0 and i1 lines")
		}
		for i := range len(file.Places[side]) {
			places[side] = append(places[side], file.Places[side][i])
		}
	}
	result, err := matching.Match(t.ctx, &file.Problem, t.settings)
	if err != nil {
		return err
	}
	return writeMatching(t, result, places)
}

func (o MatchOptions) matchPoints(t *task) error {
	var places [2][]matching.Point
	for side, name := range []string{t.input, t.partners[0]} {
		var err error
		if places[side], err = readPoints(t, name); err != nil {
			return fault.In(name, err)
		}
	}
	o.Settings = t.settings
	result, err := matching.MatchPoints(t.ctx, places[0], places[1], o.PointOptions)
	if err != nil {
		return err
	}
	err = writeMatching(t, result.Result, places)
	t.report.noteNumber("scale", result.Options.Scale, o.Scale == 0)
	t.report.noteNumber("jitter", result.Options.Jitter, o.Jitter == 0)
	t.report.note("rotation", math.Atan2(result.Motion.Sin, result.Motion.Cos)*180/math.Pi)
	t.report.note("shift", []float64{result.Motion.Shift.X, result.Motion.Shift.Y})
	t.report.warn(result.Warnings...)
	return err
}

// readPoints takes two columns, or those named x and y among more.
func readPoints(t *task, name string) (points []matching.Point, err error) {
	file, err := t.in.Open(name)
	if err != nil {
		return nil, err
	}
	table, err := file.Table()
	if err != nil {
		return nil, err
	}
	column := func(name string) int {
		return slices.IndexFunc(table.Header, func(h string) bool {
			word, _, _ := strings.Cut(strings.NewReplacer("(", " ", "[", " ").Replace(h), " ") // a unit may follow
			return strings.EqualFold(word, name)
		})
	}
	x, y := column("x"), column("y")
	shape, _ := file.Shape() // it was read above, and is nil for text
	switch {
	case table.Rows() == 0:
		return nil, errors.New("it holds no points")
	case shape != nil && table.Columns != 2:
		return nil, fmt.Errorf("its shape is %v, and points need two columns, x and y", shape)
	case min(x, y) < 0 && table.Columns != 2:
		return nil, fmt.Errorf("line %d has %d numbers; a point is x,y, or the header must name the columns x and y", table.Lines[0], table.Columns)
	case min(x, y) < 0:
		x, y = 0, 1
	}
	for row := range slices.Chunk(table.Values, table.Columns) {
		if sum := row[x] + row[y]; sum-sum != 0 {
			place := fmt.Sprint("row ", len(points))
			if shape == nil {
				place = fmt.Sprint("line ", table.Lines[len(points)])
			}
			return nil, fmt.Errorf("%s: a coordinate is missing or not finite", place)
		}
		points = append(points, matching.Point{X: row[x], Y: row[y]})
	}
	if shape == nil && table.Header == nil && points[0] == (matching.Point{X: 0, Y: 1}) && !slices.ContainsFunc(table.Values, func(v float64) bool { return !mrf.Whole(v) }) {
		reading := "the point 0,1, not as pandas' header"
		if startsWithHeader(points) {
			points, reading = points[1:], "pandas' header, not as the point 0,1"
		}
		t.report.warn(fmt.Sprintf("line %d of %s was read as %s; a header x,y leaves no doubt", table.Lines[0], name, reading))
	}
	return points, nil
}

// startsWithHeader weighs the two ways in which whole numbers come to start with 0,1. Say that one file in a hundred has
// pandas' header. A first point falls there more often than that only if the points spread over fewer than a hundred places.
func startsWithHeader(points []matching.Point) bool {
	low, high := points[0], points[0]
	for _, p := range points {
		low, high = matching.Point{X: min(low.X, p.X), Y: min(low.Y, p.Y)}, matching.Point{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
	}
	return (high.X-low.X+1)*(high.Y-low.Y+1) > 100
}

func writeMatching(t *task, result matching.Result, places [2][]matching.Point) error {
	t.record(result.Result, 1)
	rows := [][]string{{"left", "right"}}
	for left, right := range result.Labels {
		if right != matching.Unmatched {
			rows = append(rows, []string{strconv.Itoa(left), strconv.Itoa(int(right))})
		}
	}
	err := errors.Join(csv.NewWriter(t.out[output.Result]).WriteAll(rows), writeList(t.out[output.Labels], result.Labels))
	if out := t.out[output.Drawing]; out != nil {
		err = errors.Join(err, chart.WritePairs(out, out.Extension == ".svg", places, result.Labels))
	}
	return err
}
