//go:build !cgo || !linux

package memory

func stacks() int64 { return 0 }

// SpareAddresses has nothing to do without Linux's C library.
func SpareAddresses() {}
