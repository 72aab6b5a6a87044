package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/labelimg/labelimg/format/dd"
	"github.com/labelimg/labelimg/format/text"
	"github.com/labelimg/labelimg/internal/chart"
	"github.com/labelimg/labelimg/matching"
)

func matchCommand() *command {
	return &command{
		name: "match", arguments: "MODEL.dd | LEFT.csv RIGHT.csv", usage: "match two graphs or two point sets",
		description: `Point sets have one x,y to a row, and may differ by rotation, shift, jitter and
outliers. The result is a CSV of left,right row numbers from 0.

Examples:
  labelimg match before.csv after.csv --draw pairs.png
  labelimg match model.dd --gap 0 --time-limit 10s -o pairs.csv`,
		flags: []cli.Flag{
			option(modelHeading, "jitter", "the deviation `S` between a point and its partner"),
			option(outputHeading, "draw", "draw the pairs in `FILE`: .png or .svg"),
		},
		solves: true, suffix: "matched", pairs: true, reads: []string{".dd"}, extension: func(string) string { return ".csv" },
		outputs: map[string]fileCheck{"output": oneOf(".csv", ".txt"), "draw": oneOf(".png", ".svg"), "labels-out": oneOf(".npy")},
		prepare: func(f *flagReader) func(*job) error {
			jitter := f.positive("jitter")
			return func(j *job) error {
				if len(j.partners) == 0 {
					return matchModel(j)
				}
				return matchPoints(j, jitter)
			}
		},
	}
}

func matchModel(j *job) error {
	data, err := j.readText(j.input)
	if err = errors.Join(err, j.refuse("a .dd model", "jitter")); err != nil {
		return err
	}
	file, err := dd.Read(data)
	if err != nil {
		if table, notPoints := text.ReadTable(data); notPoints == nil && table.Columns == 2 {
			return usagef("this is a point set, so a second one must follow")
		}
		return err
	}
	var places [2][]matching.Point
	for side, count := range []int{file.Left, file.Right} {
		if j.outputs["draw"] != nil && len(file.Places[side]) != count {
			return errors.New("--draw needs the points' coordinates, in i0 and i1 lines")
		}
		for i := range len(file.Places[side]) {
			places[side] = append(places[side], file.Places[side][i])
		}
	}
	result, err := matching.Match(j.ctx, &file.Problem, j.settings)
	if err != nil {
		return err
	}
	return writeMatching(j, result, places)
}

func matchPoints(j *job, jitter float64) error {
	var places [2][]matching.Point
	for side, name := range []string{j.input, j.partners[0]} {
		var err error
		if places[side], err = readPoints(j, name); err != nil {
			return blame(name, err)
		}
	}
	result, err := matching.MatchPoints(j.ctx, places[0], places[1], matching.PointOptions{Jitter: jitter, Settings: j.settings})
	if err != nil {
		return err
	}
	err = writeMatching(j, result.Result, places)
	estimateNumber(j, "jitter", result.Options.Jitter)
	setting(j, "rotation", math.Atan2(result.Motion.Sin, result.Motion.Cos)*180/math.Pi)
	setting(j, "shift", []float64{result.Motion.Shift.X, result.Motion.Shift.Y})
	j.warn(result.Warnings...)
	return err
}

// readPoints takes two columns, or those named x and y among more.
func readPoints(j *job, name string) (points []matching.Point, err error) {
	data, err := j.readText(name)
	if err != nil {
		return nil, err
	}
	table, err := text.ReadTable(data)
	if err != nil {
		return nil, err
	}
	column := func(name string) int {
		return slices.IndexFunc(table.Header, func(h string) bool { return strings.EqualFold(h, name) })
	}
	x, y := column("x"), column("y")
	switch {
	case table.Rows() == 0:
		return nil, errors.New("it holds no points")
	case min(x, y) < 0 && table.Columns != 2:
		return nil, fmt.Errorf("line %d has %d numbers; a point is x,y, or the header must name the columns x and y", table.Lines[0], table.Columns)
	case min(x, y) < 0:
		x, y = 0, 1
	}
	for row := range slices.Chunk(table.Values, table.Columns) {
		if sum := row[x] + row[y]; sum-sum != 0 {
			return nil, fmt.Errorf("line %d: a coordinate is missing or not finite", table.Lines[len(points)])
		}
		points = append(points, matching.Point{X: row[x], Y: row[y]})
	}
	return points, nil
}

func writeMatching(j *job, result matching.Result, places [2][]matching.Point) error {
	j.record(result.Result)
	rows := [][]string{{"left", "right"}}
	for left, right := range result.Labels {
		if right != matching.Unmatched {
			rows = append(rows, []string{strconv.Itoa(left), strconv.Itoa(int(right))})
		}
	}
	err := errors.Join(csv.NewWriter(j.outputs["output"]).WriteAll(rows), j.writeLabels("labels-out", result.Labels, len(result.Labels), 0, 1))
	if out := j.outputs["draw"]; out != nil {
		err = errors.Join(err, chart.WritePairs(out, out.extension == ".svg", places, result.Labels))
	}
	return err
}
