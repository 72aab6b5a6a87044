package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/solve"
)

// A job is a command's work on one input.
type job struct {
	ctx      context.Context
	command  *command
	flags    *cli.Context
	input    string
	partners []string // further inputs that belong to the first
	page     int      // or wholeFile
	batched  bool
	settings solve.Settings

	started time.Time
	opened  []*os.File
	outputs map[string]*output // by the flag that names them
	report  *report
	total   solve.Result // over the pages so far
	bar     *progress
	trace   []solve.Progress
}

// run opens the outputs, does the work, and only then gives the outputs their names.
func (j *job) run(work func(*job) error) error {
	j.started = time.Now()
	defer j.close()
	if _, err := os.Stat(j.input); j.input != "-" && err != nil { // the likelier mistake comes first
		_, err = j.open(j.input)
		return err
	}
	if err := j.createOutputs(); err != nil {
		return err
	}
	if j.settings.TimeLimit > 0 { // reading the input counts too
		var cancel context.CancelFunc
		j.ctx, cancel = j.settings.Limit(j.ctx)
		defer cancel()
	}
	j.startTrace()
	j.startProgress()
	err := work(j)
	j.bar.stop()
	if j.bar = nil; err == nil && j.batched {
		err = j.interrupted() // a second attempt would take a hasty result for finished
	}
	if err != nil {
		return blame(j.input, err)
	}
	if err := errors.Join(j.writeTrace(), j.writePlot(), j.writeReport()); err != nil {
		return err
	}
	if err := j.commit(); err != nil {
		return err
	}
	if !j.batched {
		j.summarise()
	}
	return nil
}

// interrupted returns an error once a signal has come.
func (j *job) interrupted() error { return context.Cause(j.flags.Context) }

func (j *job) closeInputs() {
	for _, file := range j.opened {
		_ = file.Close() // it was only read
	}
	j.opened = nil
}

func (j *job) close() {
	j.closeInputs()
	for _, out := range j.outputs {
		out.discard()
	}
}

// say prints a line for people, unless they asked for quiet.
func (j *job) say(format string, args ...any) {
	if !j.flags.Bool("quiet") {
		j.bar.print(oneLine(fmt.Sprintf(format, args...)))
	}
}

func (j *job) checkMemory(what string, bytes float64) error {
	return memory.Check(what, bytes, j.settings.MaxMemory)
}

// refuse returns an error if the user gave a flag that would have no effect.
func (j *job) refuse(input string, flags ...string) error {
	for _, flag := range flags {
		if j.flags.IsSet(flag) {
			return usagef("--%s does not apply to %s", flag, input)
		}
	}
	return nil
}

// A fileError already names its file.
type fileError struct{ error }

func (e fileError) Unwrap() error { return e.error }

// blame puts a file's name before an error, unless it has one.
func blame(name string, err error) error {
	if err == nil || errors.As(err, new(fileError)) {
		return err
	}
	return fileError{fmt.Errorf("%s: %w", shown(name, "standard input"), err)}
}

func shown(name, dash string) string {
	if name == "-" {
		return dash
	}
	return name
}
