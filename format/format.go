// Package format holds the errors and limits of the readers and writers in its
// subfolders. Package pictures reads and writes every kind of picture.
package format

import (
	"errors"
)

var (
	// ErrMalformed is wrapped by errors about a file that breaks its format's rules.
	ErrMalformed = errors.New("malformed")
	// ErrUnsupported is wrapped by errors about a valid file that we cannot read or write.
	ErrUnsupported = errors.New("unsupported")
)

// The limits on one picture, and on the pictures in one file.
const (
	MaxPixels   = 1<<31 - 1
	MaxChannels = 4096
	MaxPages    = 1 << 20
)
