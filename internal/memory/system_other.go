//go:build !linux && !darwin

package memory

func systemLimit() int64 { return unknownMachine }
