// Package memory knows how much memory a job may take, and refuses one that needs more.
package memory

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path"
	"strconv"
	"strings"
	"sync"
)

// ErrLimit is wrapped by every refusal.
var ErrLimit = errors.New("not enough memory")

// Check refuses a job that needs more bytes than the limit. A limit of zero
// stands for what the machine allows.
func Check(job string, bytes float64, limit int64) error {
	const trifle = 1 << 26 // not worth asking the system about
	if limit == 0 && bytes < trifle {
		return nil
	}
	if limit = Limit(limit); bytes > float64(limit) {
		return fmt.Errorf("%w: %s needs %s, and the limit is %s", ErrLimit, job, Format(bytes), Format(float64(limit)))
	}
	return nil
}

// Limit resolves a setting: zero means what the machine and its cgroup allow.
func Limit(setting int64) int64 {
	if setting > 0 {
		return setting
	}
	return allowed()
}

// Budget returns the bytes that a job may hold at once under a limit. Check accepts just that many.
func Budget(limit int64) float64 { return float64(Limit(limit)) }

// unknownMachine is assumed where the system does not tell its memory.
const unknownMachine = 16 << 30

var allowed = sync.OnceValue(func() int64 {
	read := func(name string) string {
		text, _ := os.ReadFile(name) // a missing file sets no limit
		return string(text)
	}
	return min(cgroupLimit(read), systemLimit())
})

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

var units = []string{"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"}

// Format writes a size for people, such as "1.5 GiB".
func Format(bytes float64) string {
	unit := 0
	for ; bytes >= 1000 && unit < len(units)-1; unit++ {
		bytes /= 1024
	}
	return fmt.Sprintf("%.3g %s", bytes, units[unit])
}

// Parse reads a size such as "4GiB", "500 MB" or "2g". A bare letter is a power of 1024.
func Parse(text string) (int64, error) {
	number := strings.TrimRight(strings.ToLower(text), "kmgtib ")
	unit := strings.TrimSpace(strings.ToLower(text)[len(number):])
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if unit != "" && unit != "b" {
		power := strings.IndexByte("kmgt", unit[0]) + 1
		base, known := map[string]float64{"": 1024, "i": 1024, "ib": 1024, "b": 1000}[unit[1:]]
		if power == 0 || !known {
			value = 0
		}
		value *= math.Pow(base, float64(power))
	}
	if err != nil || !(value >= 1 && value < 1<<62) {
		return 0, fmt.Errorf("%q is not a size such as 4GiB or 500MB", text)
	}
	return int64(value), nil
}
