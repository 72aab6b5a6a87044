package naming

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestNamesGoInTheOrderOfTheirNumbers(t *testing.T) {
	for _, line := range []string{"s1.tif s2.tif s10.tif t1.tif", "z0.25.tif z0.5.tif z0.75.tif z1.tif z1.5.tif z10.0.tif", "1.2.9.dcm 1.2.10.dcm 1.10.1.dcm"} {
		names := strings.Fields(line)
		slices.Reverse(names)
		if slices.SortFunc(names, Compare); strings.Join(names, " ") != line {
			t.Errorf("got %v, want %s", names, line)
		}
	}
}

func TestANumberedFolderHasNoExtension(t *testing.T) {
	name := filepath.Join(t.TempDir(), "1.2.840.5")
	if err := os.Mkdir(name, 0o700); err != nil || Stem(name) != name {
		t.Errorf("the stem of %s is %s; %v", name, Stem(name), err)
	}
}
