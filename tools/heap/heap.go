// Package heap holds estimates of memory against what a job really keeps.
package heap

import (
	"context"
	"errors"
	"runtime"
	"testing"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/solve"
)

func live() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// Check runs a job under about the lowest limit that it accepts. It fails if the job then holds more than that limit's
// budget after some step, or never a tenth of it. The job must make its own input, and nothing else may run meanwhile.
func Check(t *testing.T, settings solve.Settings, job func(context.Context, solve.Settings) error) {
	t.Helper()
	if testing.Short() {
		t.Skip("the estimates are the same under every build")
	}
	before, most := live(), 0.0
	settings.Observe = func(solve.Progress) { most = max(most, live()-before) }
	for budget := float64(1 << 17); ; budget *= 1.1 {
		settings.MaxMemory = memory.Ceiling(budget)
		switch err := job(t.Context(), settings); {
		case errors.Is(err, solve.ErrMemory) && most == 0:
			continue
		case err != nil:
			t.Errorf("after holding %s: %v", memory.Format(most), err)
		case most > budget || most < budget/10:
			t.Errorf("it asks for %s, and holds %s", memory.Format(budget), memory.Format(most))
		}
		return
	}
}
