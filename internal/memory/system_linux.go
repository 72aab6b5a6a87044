package memory

import "golang.org/x/sys/unix"

// systemLimit returns the machine's memory, or less under a limit on the address space.
func systemLimit() int64 {
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) != nil {
		return unknownMachine
	}
	limit := uint64(info.Totalram) * uint64(info.Unit) //nolint:unconvert // 32 bits on some processors
	var space unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &space) == nil {
		limit = min(limit, space.Cur)
	}
	return int64(limit)
}
