// Command bench measures a labelimg binary on inputs that it generates, beside the
// peers that are installed, and prints the tables of docs/performance.md. It needs GNU time, and runs in the project's root.
package main

import (
	"bytes"
	"cmp"
	_ "embed"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/tools/brute"
)

//go:embed peers.py
var peers string

var binary, project string

func main() {
	if len(os.Args) < 2 {
		log.Fatal("usage: bench LABELIMG [TABLE...]")
	}
	binary, project = brute.Must(filepath.Abs(os.Args[1])), brute.Must(os.Getwd())
	folder := brute.Must(os.MkdirTemp("", "bench"))
	defer func() { brute.Check(os.RemoveAll(folder)) }()
	brute.Check(os.Chdir(folder))
	for _, table := range []struct {
		name  string
		print func()
	}{
		{"jobs", jobs}, {"volumes", volumes}, {"confidence", confidence}, {"paint", paint},
		{"ceilings", ceilings}, {"formats", formats}, {"grids", grids}, {"projector", projector}, {"bandwidth", bandwidth},
	} {
		if len(os.Args) == 2 || strings.Contains(strings.Join(os.Args[2:], " "), table.name) {
			table.print()
			fmt.Println()
		}
	}
}

// A run is what one process took and reported.
type run struct {
	seconds, mebibytes float64
	failure            string
	Gap                float64
	Optimal            bool
}

func (r run) peak() string { return fmt.Sprintf("%.0f MiB", r.mebibytes) }

// median returns that of five measurements, or of three that take long.
func median(measure func() float64) float64 {
	var values []float64
	for started := time.Now(); len(values) < 3 || len(values)%2 == 0 || (len(values) < 5 && time.Since(started) < 10*time.Second); {
		values = append(values, measure())
	}
	return middle(values)
}

func middle(values []float64) float64 { return numbers.Quantile(values, 0.5) }

// typical returns the last of several runs, with the medians of their times and peaks.
func typical(once func() run) (r run) {
	var peaks []float64
	seconds := median(func() float64 {
		r = once()
		peaks = append(peaks, r.mebibytes)
		return r.seconds
	})
	r.seconds, r.mebibytes = seconds, middle(peaks)
	return r
}

// measure runs labelimg several times. It must succeed.
func measure(line string) run {
	return typical(func() run {
		r := attempt(line)
		if r.failure != "" {
			log.Fatalf("%s: %s", line, r.failure)
		}
		return r
	})
}

// attempt runs labelimg. Its peak memory comes from GNU time: a process that Go starts inherits the parent's peak.
func attempt(line string) (r run) {
	words, solves := strings.Fields("--quiet --format %M --output memory"), !strings.HasPrefix(line, "convert")
	if words = slices.Concat(words, []string{binary}, strings.Fields(line), []string{"--quiet"}); solves {
		words = append(words, "--report", "report.json")
	}
	started := time.Now()
	said, err := exec.Command("/usr/bin/time", words...).CombinedOutput()
	if r.seconds = time.Since(started).Seconds(); err != nil {
		r.failure = fmt.Sprintf("%v: %s", err, said)
	} else if solves {
		brute.Check(json.Unmarshal(brute.Must(os.ReadFile("report.json")), &r))
	}
	r.mebibytes = brute.Must(strconv.ParseFloat(strings.TrimSpace(string(brute.Must(os.ReadFile("memory")))), 64)) / 1024
	return r
}

// peer runs a function of peers.py with the Python that PYTHON names, and returns what it prints.
func peer(name string) string {
	python := exec.Command(cmp.Or(os.Getenv("PYTHON"), "/usr/bin/python3"), "-c", peers, name)
	python.Stderr = os.Stderr
	said, err := python.Output()
	if err != nil {
		return "did not run"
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

// load returns the values in a file.
func load(name string) picture.Samples {
	data := brute.Must(os.ReadFile(name))
	v := brute.Must(pictures.OpenVolume(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), pictures.VolumeOptions{}))
	return brute.Must(v.Read(v.Bounds())).Samples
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
