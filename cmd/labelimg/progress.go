package main

import (
	"fmt"
	"math"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/labelimg/labelimg/solve"
)

// A progress bar appears on a terminal once a job has taken half a second.
// A nil one does nothing.
type progress struct {
	mutex    sync.Mutex
	fraction float64
	text     string

	done, stopped chan struct{}
}

func newProgress(quiet bool, text string) *progress {
	if quiet || !term.IsTerminal(int(os.Stderr.Fd())) {
		return nil
	}
	p := &progress{text: text, done: make(chan struct{}), stopped: make(chan struct{})}
	go p.draw()
	return p
}

// startProgress shows how many of the digits that are wanted of the gap have been reached.
func (j *job) startProgress() {
	bar := newProgress(j.flags.Bool("quiet") || j.batched, "preparing")
	if j.bar = bar; bar != nil && pageCount(j.input) <= 1 {
		j.observe(func(at solve.Progress) {
			digits := math.Log(at.Gap) / math.Log(min(j.settings.WantedGap(), 0.5))
			bar.set(digits, fmt.Sprintf("%s: gap %.1e", at.Method, at.Gap))
		})
	}
}

// observe adds a listener to the solver's progress.
func (j *job) observe(listen func(solve.Progress)) {
	earlier := j.settings.Observe
	j.settings.Observe = func(at solve.Progress) {
		if listen(at); earlier != nil {
			earlier(at)
		}
	}
}

func (p *progress) set(fraction float64, text string) {
	if p != nil {
		p.mutex.Lock()
		defer p.mutex.Unlock()
		p.fraction, p.text = min(max(fraction, 0), 0.99), oneLine(text)
	}
}

// print writes a line to standard error, over the bar if that is showing.
func (p *progress) print(line string) {
	if p != nil {
		p.mutex.Lock()
		defer p.mutex.Unlock()
		line = "\r\x1b[K" + line
	}
	fmt.Fprintln(os.Stderr, line)
}

// draw ignores errors, since a terminal that cannot be written to harms no result.
func (p *progress) draw() {
	const delay, refresh, steps = 500 * time.Millisecond, 100 * time.Millisecond, 1000
	defer close(p.stopped)
	var bar *progressbar.ProgressBar
	for wait := delay; ; wait = refresh {
		select {
		case <-p.done:
			if bar != nil {
				_ = bar.Clear()
			}
			return
		case <-time.After(wait):
		}
		if bar == nil {
			bar = progressbar.NewOptions(steps, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetPredictTime(false), progressbar.OptionSetWidth(24))
		}
		p.mutex.Lock()
		bar.Describe(p.text)
		_ = bar.Set(int(p.fraction * steps))
		p.mutex.Unlock()
	}
}

func (p *progress) stop() {
	if p != nil {
		close(p.done)
		<-p.stopped
	}
}
