package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/solve"
)

// A batch is many jobs that fail or succeed one by one.
type batch struct {
	template *job // with the shared flags; its one output is the report
	jobs     []*job
	work     func(*job) error

	mutex    sync.Mutex
	lines    []json.RawMessage // per job, for the report
	finished int
	skipped  int
	failed   []string
}

// A note is the report's line for a job that has no result of its own to tell of.
type note struct {
	FormatVersion int    `json:"format_version"`
	Input         string `json:"input"`
	Page          *int   `json:"page,omitempty"`
	Output        string `json:"output,omitempty"`
	Skipped       bool   `json:"skipped,omitempty"`
	Error         string `json:"error,omitempty"`
}

// newBatch makes a job of each input in the shard, or of each page if one stack is sharded.
func newBatch(template *job, inputs []string, share shard, work func(*job) error) (*batch, error) {
	if slices.Contains(inputs, "-") {
		return nil, usagef("standard input cannot be part of a batch")
	}
	var all []*job
	add := func(input string, page int) {
		j := *template
		j.input, j.page, j.batched, j.opened = input, page, true, nil
		all = append(all, &j)
	}
	if pages := pageCount(inputs[0]); len(inputs) == 1 && share.count > 0 && pages > 1 && template.command.paged {
		for page := range pages {
			add(inputs[0], page)
		}
	} else if template.flags.IsSet("output") && (len(inputs) > 1 || template.flags.IsSet("out-dir")) {
		return nil, usagef("-o names one result; give a batch --out-dir, and --format for its type")
	} else {
		for _, input := range inputs {
			add(input, wholeFile)
		}
	}
	b := &batch{template: template, work: work}
	for i, j := range all {
		if share.has(i) {
			b.jobs = append(b.jobs, j)
		}
	}
	b.lines = make([]json.RawMessage, len(b.jobs))
	if name := template.flags.String("report"); name != "" {
		if share.count > 1 && name != "-" { // the shards must not overwrite each other's
			name = tagged(name, fmt.Sprintf("shard%d", share.index))
		}
		template.outputs = map[string]*output{"report": {name: name, extension: ".json"}}
	}
	return b, checkNames(template, all)
}

// checkNames refuses a batch in which two outputs, or an output and an input, are one file.
func checkNames(template *job, jobs []*job) (err error) {
	folders := map[string]string{}
	place := func(name string) string {
		folder, _ := filepath.Abs(filepath.Dir(name))
		if _, known := folders[folder]; !known {
			if folders[folder], _ = filepath.EvalSymlinks(folder); folders[folder] == "" {
				folders[folder] = folder
			}
		}
		return filepath.Join(folders[folder], filepath.Base(name))
	}
	writers := map[string]string{}
	if report := template.outputs["report"]; report != nil {
		writers[place(report.name)] = "--report"
	}
	for _, j := range jobs {
		if j.outputs, err = j.plan(); err != nil {
			return err
		}
		for _, out := range j.outputs {
			if other, taken := writers[place(out.name)]; taken {
				return usagef("%s and %s would both be written to %s", other, j.input, out.name)
			}
			writers[place(out.name)] = j.input
		}
	}
	for _, j := range jobs {
		if other, taken := writers[place(j.input)]; taken {
			return usagef("%s would overwrite the input %s", other, j.input)
		}
	}
	return nil
}

// run gives each thread whole jobs, which keeps all busy however small the pictures are.
func (b *batch) run() error {
	t := b.template
	defer t.close()
	if folder := t.flags.String("out-dir"); folder != "" {
		if err := os.MkdirAll(folder, 0o777); err != nil {
			return err
		}
	}
	if err := t.createOutputs(); err != nil {
		return err
	}
	t.bar = newProgress(t.flags.Bool("quiet"), "starting")
	threads := parallel.Threads(t.settings.Threads)
	workers := max(min(threads, len(b.jobs)), 1)
	tooLarge := make([]bool, len(b.jobs))
	parallel.For(workers, len(b.jobs), func(_, i int) {
		j := *b.jobs[i]
		j.settings.Threads, j.settings.MaxMemory = threads/workers, memory.Limit(t.settings.MaxMemory)/int64(workers)
		skipped, err := b.try(&j)
		if tooLarge[i] = workers > 1 && errors.Is(err, solve.ErrMemory); !tooLarge[i] {
			b.finish(i, &j, skipped, err)
		}
	})
	for i, j := range b.jobs { // those that did not fit a share of the memory get all of it
		if tooLarge[i] {
			skipped, err := b.try(j)
			b.finish(i, j, skipped, err)
		}
	}
	t.bar.stop()
	return b.conclude()
}

// try runs a job unless its outputs exist. Not even a fault of ours stops the rest.
func (b *batch) try(j *job) (skipped bool, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("%s: internal error, please report it: %v; %s", j.input, fault, debug.Stack())
		}
	}()
	missing := !j.flags.Bool("skip-existing")
	for _, out := range j.outputs {
		if _, err := os.Stat(out.name); err != nil {
			missing = true
		}
	}
	if err := j.interrupted(); err != nil || !missing {
		return err == nil, err
	}
	if j.outputs, err = j.plan(); err != nil {
		return false, err
	}
	return false, j.run(b.work)
}

func (b *batch) finish(i int, j *job, skipped bool, err error) {
	if err != nil && j.interrupted() != nil {
		return
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	line := note{FormatVersion: reportVersion, Input: j.input, Page: j.pageNumber(), Output: j.outputs["output"].name, Skipped: skipped}
	if err != nil {
		line.Output, line.Error, b.failed = "", err.Error(), append(b.failed, j.input)
		b.template.bar.print("labelimg: " + oneLine(err.Error()))
	} else if skipped {
		b.skipped++
	}
	// Neither can fail: numbers that are not finite have their own encoding.
	if b.lines[i], _ = json.Marshal(line); err == nil && j.report != nil {
		b.lines[i], _ = json.Marshal(j.report)
		j.bar = b.template.bar
		j.sayWarnings()
	}
	b.finished++
	b.template.bar.set(float64(b.finished)/float64(len(b.jobs)), fmt.Sprintf("%d of %d", b.finished, len(b.jobs)))
}

func (b *batch) conclude() error {
	t := b.template
	for _, line := range b.lines {
		if out := t.outputs["report"]; out != nil && line != nil {
			if _, err := out.Write(append(line, '\n')); err != nil {
				return err
			}
		}
	}
	if err := t.commit(); err != nil {
		return err
	}
	t.bar = nil
	t.say("%d written, %d skipped, %d failed", b.finished-b.skipped-len(b.failed), b.skipped, len(b.failed))
	if len(b.failed) == 0 {
		return context.Cause(t.ctx)
	}
	const mostListed = 5
	if slices.Sort(b.failed); len(b.failed) > mostListed {
		return fmt.Errorf("%d inputs failed: %s and more, as listed above", len(b.failed), strings.Join(b.failed[:mostListed], ", "))
	}
	return fmt.Errorf("failed: %s", strings.Join(b.failed, ", "))
}
