package parallel

import (
	"runtime"
	"sync/atomic"
	"time"
)

// Waking a thread takes as long as a short loop does, and solvers run thousands of those in a row.
// So a helper that has finished stays awake for a moment, in case more work follows.
var (
	lingering atomic.Int32 // the helpers that do, less those that work is on its way to
	offers    = make(chan func(), 1024)
)

// start runs work on another thread.
func start(work func()) {
	if claim() {
		offers <- work
		return
	}
	go func() {
		for {
			work()
			lingering.Add(1)
			if !linger(func() bool { return len(offers) > 0 && take(&work) }) {
				if claim() {
					return
				}
				work = <-offers
			}
		}
	}()
}

// claim takes a helper off the count, if there is one.
func claim() bool {
	for {
		if n := lingering.Load(); n == 0 || lingering.CompareAndSwap(n, n-1) {
			return n > 0
		}
	}
}

func take(work *func()) bool {
	select {
	case *work = <-offers:
		return true
	default:
		return false
	}
}

// linger waits a moment for something, without sleeping, and reports whether it came.
func linger(ready func() bool) bool {
	const moment = 100 * time.Microsecond
	for since := time.Now(); !ready(); {
		if time.Since(since) > moment {
			return false
		}
		runtime.Gosched()
	}
	return true
}
