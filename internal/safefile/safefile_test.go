package safefile

import (
	"os"
	"path/filepath"
	"testing"
)

func TestPiecesAppearWholeOrNotAtAll(t *testing.T) {
	for second, want := range map[int64]string{0: "new one", -1: "old"} { // a negative offset fails, as a full disk would
		folder := t.TempDir()
		name := filepath.Join(folder, "out")
		expect := func(want string) {
			if got, err := os.ReadFile(name); string(got) != want {
				t.Errorf("%q, want %q (%v)", got, want, err)
			}
		}
		if err := os.WriteFile(name, []byte("old"), 0o666); err != nil {
			t.Fatal(err)
		}
		f, err := Create(name)
		if err != nil || !f.Seekable() {
			t.Fatal("no seekable file:", err)
		}
		_, _ = f.WriteAt([]byte("one"), 4) // Finish must tell
		_, _ = f.WriteAt([]byte("new "), second)
		expect("old")
		if f.Finish() == nil {
			if err := f.Commit(); err != nil {
				t.Error(err)
			}
		}
		f.Discard()
		expect(want)
		if left, _ := os.ReadDir(folder); len(left) != 1 {
			t.Errorf("the folder holds %v", left)
		}
	}
}
