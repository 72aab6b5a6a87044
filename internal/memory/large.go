package memory

import (
	"runtime"
	"unsafe"
)

// hugePage is the size of a huge page, and the least that is worth a look at the heap.
const hugePage = 2 << 20

// makeRoom collects before an allocation that would pass the limit. The runtime would
// collect after it, when the old array and the new one are both resident.
func makeRoom(bytes float64) {
	if bytes >= hugePage && enforced.Load() > 0 && metric(mapped)-metric(released)-metric(idle)+bytes > float64(runtimeLimit()) {
		runtime.GC()
	}
}

// generous reports whether the ceiling leaves room for huge pages that are only partly in use.
// In a short run, the faults of small pages can take a tenth of the time.
func generous() bool { return enforced.Load() >= 2<<30 }

// Large returns a zeroed slice that is about to be filled. It asks for huge
// pages, which saves most of the time that first touching the memory takes.
func Large[T any](n int) []T {
	var element T
	size := uintptr(n) * unsafe.Sizeof(element)
	makeRoom(float64(size))
	s := make([]T, n)
	if size >= hugePage || (generous() && size >= hugePage/16) {
		adviseHugePages((*byte)(unsafe.Pointer(&s[0])), size, generous())
	}
	return s
}
