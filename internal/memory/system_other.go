//go:build !linux && !darwin

package memory

func machineMemory() int64 { return unknownMachine }
