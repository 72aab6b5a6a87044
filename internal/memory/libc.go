//go:build cgo && linux

package memory

import (
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// Where there is a C compiler, package net links the C library. That gives each thread a large stack,
// and 64 MiB more for a heap that Go never uses. They take no memory, but a ulimit counts their addresses.

// stacks returns those of the threads that may yet start.
func stacks() int64 { return int64(runtime.GOMAXPROCS(0)) * (8 << 20) }

// SpareAddresses starts the program anew with one such heap for all threads, if a ulimit counts them.
// A program calls it first of all. A library does not call it.
func SpareAddresses() {
	const setting = "MALLOC_ARENA_MAX"
	var limit unix.Rlimit
	if _, set := os.LookupEnv(setting); set || unix.Getrlimit(unix.RLIMIT_AS, &limit) != nil || limit.Cur == unix.RLIM_INFINITY {
		return
	}
	if self, err := os.Executable(); err == nil {
		_ = unix.Exec(self, os.Args, append(os.Environ(), setting+"=1")) // if it fails, we go on with less room
	}
}
