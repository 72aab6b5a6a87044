// Package surface keeps the record of what programs may rely on, in the folder api.
package surface

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// Check fails if a recorded line is no longer offered, or an offered one is not
// recorded. With RECORD_API set it records new lines. It never drops one.
func Check(t *testing.T, file string, offered []string) {
	t.Helper()
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	recorded := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	if os.Getenv("RECORD_API") != "" {
		recorded = slices.Compact(slices.Sorted(slices.Values(append(recorded, offered...))))
		if err := os.WriteFile(file, []byte(strings.Join(recorded, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for _, line := range recorded {
		if !slices.Contains(offered, line) {
			t.Errorf("this breaks programs that use: %s", line)
		}
	}
	for _, line := range offered {
		if !slices.Contains(recorded, line) {
			t.Errorf("if this is meant to stay, run make api: %s", line)
		}
	}
}
