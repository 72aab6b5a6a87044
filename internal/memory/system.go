package memory

import (
	"math"
	"os"
	"path"
	"strconv"
	"strings"
	"sync"
)

// unknownMachine is assumed where the system does not tell its memory.
const unknownMachine = 16 << 30

var installed = sync.OnceValue(machineMemory)

// A bound is a ceiling that the system holds us to, and what the user calls it.
type bound struct {
	bytes int64
	name  string
}

// imposed returns the lowest bound. Only Linux has any of these files.
var imposed = sync.OnceValue(func() bound {
	return lowestBound(int64(metric(mapped))-stacks(), func(name string) string {
		text, _ := os.ReadFile(name) // a missing file sets no limit
		return string(text)
	})
})

// lowestBound takes the bytes that the runtime has mapped for use so far, which a job can use again, less those that threads will take.
func lowestBound(reusable int64, read func(name string) string) bound {
	lowest, limits := bound{cgroupLimit(read), "the cgroup"}, read("/proc/self/limits")
	for _, u := range []struct{ name, limit, used string }{
		{"ulimit -v", "Max address space", "VmSize:"},
		{"ulimit -d", "Max data size", "VmData:"},
	} {
		limit, set := numberAfter(limits, u.limit)
		if !set {
			continue
		}
		// These count addresses, and to run out of them is fatal. The runtime reserves
		// over a gigabyte as it starts, takes more an arena at a time, and gives none back.
		// An array that does not fit the holes that others left needs new ones, so half
		// are kept for that. Rounding gives every run the same plan.
		const arena, step = 64 << 20, 8 << 20
		kibibytes, _ := numberAfter(read("/proc/self/status"), u.used)
		free := limit - kibibytes<<10 + reusable
		if bytes := max((free-arena)/2/step*step, min(free, arena/2), 1); bytes < lowest.bytes {
			lowest = bound{bytes, u.name}
		}
	}
	return lowest
}

func numberAfter(text, label string) (number int64, found bool) {
	_, rest, _ := strings.Cut(text, label)
	for word := range strings.FieldsSeq(rest) {
		number, err := strconv.ParseInt(word, 10, 64)
		return number, err == nil
	}
	return 0, false
}

// cgroupLimit returns the lowest limit on this process's cgroup and those above it, in either version.
func cgroupLimit(read func(name string) string) int64 {
	limit := int64(math.MaxInt64)
	for line := range strings.Lines(read("/proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || (fields[1] != "" && !strings.Contains(fields[1], "memory")) {
			continue
		}
		root, file := "/sys/fs/cgroup", "memory.max"
		if fields[1] != "" {
			root, file = "/sys/fs/cgroup/memory", "memory.limit_in_bytes"
		}
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			if bytes, err := strconv.ParseInt(strings.TrimSpace(read(path.Join(root, group, file))), 10, 64); err == nil {
				limit = min(limit, bytes)
			}
			if group == "/" {
				break
			}
		}
	}
	return limit
}
