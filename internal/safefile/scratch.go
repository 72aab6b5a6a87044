package safefile

import (
	"fmt"
	"os"
)

// A Scratch is a temporary file, which is gone once it is closed.
type Scratch struct{ *os.File }

// NewScratch makes one in a folder, or if that is empty in the system's for temporary files.
func NewScratch(folder string) (*Scratch, error) {
	file, err := os.CreateTemp(folder, ".labelimg-*.tmp")
	if err != nil {
		return nil, fmt.Errorf("a temporary file is needed: %w", err)
	}
	_ = os.Remove(file.Name()) // where an open file can lose its name, not even a kill leaves it behind
	return &Scratch{file}, nil
}

// Close removes the file.
func (s *Scratch) Close() error {
	err := s.File.Close()
	_ = os.Remove(s.Name()) // it mostly is gone already
	return err
}
