package memory

import "testing"

func TestParse(t *testing.T) {
	for text, want := range map[string]int64{"4GiB": 4 << 30, "500 MB": 500e6, "2g": 2 << 30, "1.5KiB": 1536, "77": 77, "lots": 0, "-1G": 0, "NaN": 0, "4bg": 0} {
		if got, _ := Parse(text); got != want {
			t.Errorf("%q is %d, want %d", text, got, want)
		}
	}
}

func TestTheLowestCgroupLimitCounts(t *testing.T) {
	for _, files := range []map[string]string{
		{"/proc/self/cgroup": "0::/job/step\n", "/sys/fs/cgroup/job/step/memory.max": "max\n", "/sys/fs/cgroup/job/memory.max": "1000\n"},
		{"/proc/self/cgroup": "3:cpu:/x\n4:memory:/job\n", "/sys/fs/cgroup/memory/job/memory.limit_in_bytes": "1000\n", "/sys/fs/cgroup/memory/memory.limit_in_bytes": "9999\n"},
	} {
		if got := cgroupLimit(func(name string) string { return files[name] }); got != 1000 {
			t.Errorf("%v: %d", files, got)
		}
	}
}
