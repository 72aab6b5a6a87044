// Command bench measures a labelimg binary on inputs that it generates, beside the
// peers that are installed, and prints the tables of docs/performance.md.
package main

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/tools/brute"
)

//go:embed peers.py
var peers string

var binary string

func main() {
	if len(os.Args) < 2 {
		log.Fatal("usage: bench LABELIMG [TABLE...]")
	}
	binary = brute.Must(filepath.Abs(os.Args[1]))
	folder := brute.Must(os.MkdirTemp("", "bench"))
	defer func() { brute.Check(os.RemoveAll(folder)) }()
	brute.Check(os.Chdir(folder))
	for _, table := range []struct {
		name  string
		print func()
	}{{"grids", grids}, {"jobs", jobs}, {"bandwidth", bandwidth}} {
		if len(os.Args) == 2 || strings.Contains(strings.Join(os.Args[2:], " "), table.name) {
			table.print()
			fmt.Println()
		}
	}
}

// A run is what one process took and reported.
type run struct {
	seconds, megabytes float64
	Gap                float64
	Optimal            bool
}

// measure runs labelimg. Its peak memory comes from GNU time, where that is installed:
// a process that Go starts inherits the parent's peak.
func measure(line string) (r run) {
	words := append([]string{binary}, strings.Fields(line+" --quiet --report report.json")...)
	if _, err := os.Stat("/usr/bin/time"); err == nil {
		words = append([]string{"/usr/bin/time", "-f", "%M", "-o", "memory"}, words...)
	}
	started := time.Now()
	if said, err := exec.Command(words[0], words[1:]...).CombinedOutput(); err != nil {
		log.Fatalf("%s: %v: %s", line, err, said)
	}
	r.seconds = time.Since(started).Seconds()
	kilobytes, _ := os.ReadFile("memory") // without it the column shows 0
	r.megabytes, _ = strconv.ParseFloat(strings.TrimSpace(string(kilobytes)), 64)
	r.megabytes /= 1000
	brute.Check(json.Unmarshal(brute.Must(os.ReadFile("report.json")), &r))
	return r
}

// peer runs a function of peers.py, and returns what it prints.
func peer(args ...string) string {
	said, err := exec.Command("/usr/bin/python3", append([]string{"-c", peers}, args...)...).Output()
	if err != nil {
		return "not installed"
	}
	return strings.TrimSpace(string(said))
}

func save(name string, pages ...*picture.Picture) {
	var file bytes.Buffer
	w := brute.Must(brute.Must(pictures.FormatOf(filepath.Ext(name))).NewWriter(&file, len(pages), 0))
	for _, p := range pages {
		brute.Check(w.Write(p))
	}
	brute.Check(os.WriteFile(name, file.Bytes(), 0o666))
}

// score returns one of the figures that labelimg score prints.
func score(figure, result, truth string) float64 {
	var scores map[string]float64
	brute.Check(json.Unmarshal(brute.Must(exec.Command(binary, "score", result, truth).Output()), &scores))
	return scores[figure]
}

func row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

func heading(cells ...string) {
	row(cells...)
	fmt.Println(strings.Repeat("|---", len(cells)) + "|")
}

func duration(seconds float64) string { return strconv.FormatFloat(seconds, 'g', 3, 64) + " s" }
