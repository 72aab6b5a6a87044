// Package parallel spreads numbered pieces of work over threads.
//
// Callers cut their work into pieces that do not depend on the number of
// threads and merge results in the order of the pieces. That is what makes
// every result the same on one core and on many.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Threads resolves a thread setting: zero or less means every core.
func Threads(setting int) int {
	if setting > 0 {
		return setting
	}
	return runtime.GOMAXPROCS(0)
}

// For calls do once for each piece in [0, pieces). Pieces are started in rising
// order, so a piece may wait for an earlier one. The worker number is below
// Threads(threads) and selects scratch space.
func For(threads, pieces int, do func(worker, piece int)) {
	threads = min(Threads(threads), pieces)
	if threads <= 1 {
		for piece := range pieces {
			do(0, piece)
		}
		return
	}
	var next, done atomic.Int64
	var pending sync.WaitGroup
	pending.Add(pieces)
	// Waiting for pieces, not for workers, means that a thread which is slow
	// to wake delays nobody.
	work := func(worker int) {
		for piece := int(next.Add(1)) - 1; piece < pieces; piece = int(next.Add(1)) - 1 {
			do(worker, piece)
			done.Add(1)
			pending.Done()
		}
	}
	for worker := 1; worker < threads; worker++ {
		start(func() { work(worker) })
	}
	work(0)
	linger(func() bool { return int(done.Load()) == pieces })
	pending.Wait()
}

// A Counter says how far one thread has come, to others that follow it closely. It has a cache line of its own.
type Counter struct {
	atomic.Int32
	_ [60]byte
}

// Await returns once the counter has reached a value. It is for waits that are too short to sleep through.
func (c *Counter) Await(value int) {
	for spins := 1; int(c.Load()) < value; spins++ {
		if spins%4096 == 0 {
			runtime.Gosched()
		}
	}
}

// Ranges cuts [0, n) into ranges of the given size and calls do on each.
func Ranges(threads, n, size int, do func(worker, from, to int)) {
	For(threads, (n+size-1)/size, func(worker, piece int) {
		do(worker, piece*size, min(n, (piece+1)*size))
	})
}

// Sum adds up what part returns for each range of [0, n), in a fixed order.
func Sum(threads, n, size int, part func(worker, from, to int) float64) float64 {
	if n <= size {
		return part(0, 0, n)
	}
	parts := make([]float64, (n+size-1)/size)
	Ranges(threads, n, size, func(worker, from, to int) {
		parts[from/size] = part(worker, from, to)
	})
	total := 0.0
	for _, value := range parts {
		total += value
	}
	return total
}

// Scratch returns one slice of the given length for each worker.
func Scratch[T any](threads, length int) [][]T {
	const apart = 64 // spare elements, so that two workers share no cache line
	slices := make([][]T, Threads(threads))
	for i := range slices {
		slices[i] = make([]T, length, length+apart)
	}
	return slices
}
