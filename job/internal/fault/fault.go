// Package fault says whose fault an error is: a file's, or the caller's.
package fault

import (
	"errors"
	"fmt"

	"github.com/labelimg/labelimg/solve"
)

type named struct{ error }

func (e named) Unwrap() error { return e.error }

// Named marks an error that already names its file.
func Named(err error) error {
	if err == nil {
		return nil
	}
	return named{err}
}

// In puts a file's name before an error, unless it has one.
func In(name string, err error) error {
	if err == nil || errors.As(err, new(named)) {
		return err
	}
	if name == "-" {
		name = "standard input"
	}
	return named{fmt.Errorf("%s: %w", name, err)}
}

type usage string

func (e usage) Error() string { return string(e) }
func (usage) Unwrap() error   { return solve.ErrSettings }

// Usage returns an error that wraps solve.ErrSettings without saying so.
func Usage(format string, args ...any) error { return usage(fmt.Sprintf(format, args...)) }
