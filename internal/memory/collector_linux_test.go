package memory

import (
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"testing"
)

// churn holds nearly the whole budget, by turns in a few arrays and in many small objects.
func churn(limit int64) {
	rng := rand.New(rand.NewPCG(1, 2))
	for round := range 8 {
		var held [][]byte
		for left := int(0.98 * Budget(limit)); left > 4096; left -= len(held[len(held)-1]) {
			size := 4096
			if round%4 != 3 {
				size = left - rng.IntN(left)*(round%2)
			}
			held = append(held, Large[byte](size))
			for i := 0; i < size; i += 1024 {
				held[len(held)-1][i] = 1
			}
		}
		runtime.KeepAlive(held)
	}
}

func TestTheProcessStaysUnderItsCeiling(t *testing.T) {
	if testing.Short() {
		t.Skip("an emulator or the race detector takes memory of its own")
	}
	status := func(label string) int64 {
		text, _ := os.ReadFile("/proc/self/status") // then the number is missing
		kibibytes, found := numberAfter(string(text), label)
		if !found {
			t.Fatalf("there is no %s", label)
		}
		return kibibytes << 10
	}
	if setting, child := os.LookupEnv("CEILING"); child {
		limit, _ := Parse(setting) // none is zero
		Enforce(limit)
		if churn(limit); status("VmHWM:") > Limit(limit) || status("VmHWM:") < Limit(limit)/2 {
			t.Errorf("a peak of %d under a ceiling of %d", status("VmHWM:"), Limit(limit))
		}
		return
	}
	for _, ceiling := range []string{"CEILING=100MiB", "ulimit -v 1600000; CEILING=", "ulimit -d 350000; CEILING=1GiB"} {
		if said, err := exec.Command("sh", "-c", ceiling+` "$0" -test.run "$1"`, os.Args[0], t.Name()).CombinedOutput(); err != nil {
			t.Errorf("%s: %v: %.500s", ceiling, err, said)
		}
	}
}
