package memory

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// Large returns a zeroed slice that is about to be filled. It asks for huge
// pages, which saves most of the time that first touching the memory takes.
func Large[T any](n int) []T {
	const hugePage = 2 << 20
	s := make([]T, n)
	if size := uintptr(n) * unsafe.Sizeof(s[0]); size >= hugePage {
		start := unsafe.Pointer(&s[0])
		skip := -uintptr(start) % uintptr(unix.Getpagesize())
		_ = unix.Madvise(unsafe.Slice((*byte)(start), size)[skip:], unix.MADV_HUGEPAGE) // only advice
	}
	return s
}
