package main

import (
	"bytes"
	"fmt"
	"os"

	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/tools/synth"
)

func matchTable() { printJobs(job{"`match`, 20% outliers", " points", pointSets, []int{300, 3000}}) }

func savePoints(name string, points [][2]float64) {
	var table bytes.Buffer
	for _, p := range points {
		fmt.Fprintf(&table, "%.3f,%.3f\n", p[0], p[1])
	}
	brute.Check(os.WriteFile(name, table.Bytes(), 0o666))
}

func pointSets(count int) task {
	left, right, partners := synth.PointSets(count, count/5, 1)
	savePoints("left.csv", left)
	savePoints("right.csv", right)
	saveFacts(map[string]any{"partners": partners})
	return task{"match left.csv right.csv -o pairs.csv --labels-out partners.npy", func(run) string {
		found := load("partners.npy")
		return fmt.Sprintf("%.3f of the pairs", share(count, func(i int) bool { return found.At(i) == float64(partners[i]) }))
	}, peer("matching.points")}
}
