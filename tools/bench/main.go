// Command bench measures a labelimg binary on inputs that it generates, beside its peers, and prints the
// tables of docs/performance.md: those that are named, or all. It needs GNU time, and runs in the project's root.
package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/labelimg/labelimg/tools/brute"
)

// The tables work in a temporary folder, so these paths are absolute.
var binary, project string

type table struct {
	name  string
	print func()
}

var tables = []table{
	{"denoise", denoiseTable}, {"segment", segmentTable}, {"tomo", tomoTable}, {"stereo", stereoTable}, {"match", matchTable},
	{"proofs", proofsTable}, {"sums", sumsTable}, {"volumes", volumesTable}, {"confidence", confidenceTable},
	{"paint", paintTable}, {"python", pythonTable}, {"ceilings", ceilingsTable}, {"formats", formatsTable},
	{"solvers", solversTable}, {"projector", projectorTable}, {"bandwidth", bandwidthTable},
}

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 {
		log.Fatal("usage: bench LABELIMG [TABLE...]")
	}
	chosen, err := choose(os.Args[2:])
	if err != nil {
		log.Fatal(err)
	}
	binary, project = brute.Must(filepath.Abs(os.Args[1])), brute.Must(os.Getwd())
	for _, t := range chosen {
		inNewFolder(t.print)
		fmt.Println()
	}
}

// choose returns the tables of some names, or all for none.
func choose(names []string) (chosen []table, err error) {
	if len(names) == 0 {
		return tables, nil
	}
	var known []string
	for _, t := range tables {
		known = append(known, t.name)
	}
	for _, name := range names {
		i := slices.Index(known, name)
		if i < 0 {
			return nil, fmt.Errorf("there is no table %q; the tables are %s", name, strings.Join(known, ", "))
		}
		chosen = append(chosen, tables[i])
	}
	return chosen, nil
}

// inNewFolder keeps a table from reading what another has left.
func inNewFolder(work func()) {
	folder := brute.Must(os.MkdirTemp("", "bench"))
	defer func() {
		brute.Check(os.Chdir(project))
		brute.Check(os.RemoveAll(folder))
	}()
	brute.Check(os.Chdir(folder))
	work()
}
