//go:build !linux

package memory

func adviseHugePages(*byte, uintptr, bool) {}

func collapseFrom(*byte) {}
