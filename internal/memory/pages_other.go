//go:build !linux

package memory

// Large returns a zeroed slice that is about to be filled.
func Large[T any](n int) []T { return make([]T, n) }
