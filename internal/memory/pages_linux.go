package memory

import (
	"runtime"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A stretch is the huge pages of an array. The runtime counts all of an array
// as resident, so while that lives, those within it hide nothing. Afterwards they would:
// one small object there would bring back a whole huge page.
type stretch struct{ start, end uintptr }

func (s *stretch) advise(advice uintptr) {
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, s.start, s.end-s.start, advice) // only advice
}

var advised = struct {
	sync.Mutex
	stretches map[*stretch]bool
}{stretches: map[*stretch]bool{}}

func adviseHugePages(array *byte, size uintptr, beyond bool) {
	start := uintptr(unsafe.Pointer(array))
	s := &stretch{(start + hugePage - 1) / hugePage * hugePage, (start + size) / hugePage * hugePage}
	if beyond {
		s = &stretch{start / hugePage * hugePage, (start + size + hugePage - 1) / hugePage * hugePage}
	}
	advised.Lock()
	defer advised.Unlock()
	s.advise(unix.MADV_HUGEPAGE)
	advised.stretches[s] = true
	runtime.AddCleanup(array, (*stretch).withdraw, s)
}

// collapseFrom makes a huge page of the small ones around a place in the heap, and asks for one after it.
func collapseFrom(place *byte) {
	start := uintptr(unsafe.Pointer(place)) / hugePage * hugePage
	(&stretch{start, start + 2*hugePage}).advise(unix.MADV_HUGEPAGE)
	(&stretch{start, start + hugePage}).advise(unix.MADV_COLLAPSE)
}

// withdraw takes back the advice for an array that was collected. Others may lie there by now.
func (s *stretch) withdraw() {
	advised.Lock()
	defer advised.Unlock()
	s.advise(unix.MADV_NOHUGEPAGE)
	delete(advised.stretches, s)
	for other := range advised.stretches {
		if other.start < s.end && s.start < other.end {
			other.advise(unix.MADV_HUGEPAGE)
		}
	}
}
