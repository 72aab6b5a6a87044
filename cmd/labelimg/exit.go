package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/labelimg/labelimg/solve"
)

// The exit statuses. A signal adds its number to exitSignal.
const (
	exitFailure    = 1
	exitUsage      = 2
	exitInfeasible = 3
	exitSignal     = 128
)

// An interruption is the cause of a context that a signal ended.
type interruption syscall.Signal

func (interruption) Error() string { return "interrupted" }

// interruptible returns a context that ends at the first SIGINT, SIGTERM or SIGHUP. A second one kills.
func interruptible() context.Context {
	signal.Ignore(syscall.SIGPIPE) // a closed pipe becomes an error, and we can clean up
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		number, _ := (<-signals).(syscall.Signal)
		signal.Stop(signals)
		cancel(interruption(number))
	}()
	return ctx
}

// status prints the error, if any, and returns the exit status.
func status(ctx context.Context, err error) int {
	if err != nil {
		fmt.Fprintln(os.Stderr, "labelimg:", oneLine(err.Error()))
	}
	var interrupted interruption
	switch {
	case errors.As(context.Cause(ctx), &interrupted):
		return exitSignal + int(interrupted)
	case err == nil:
		return 0
	case errors.As(err, new(usageError)) || errors.Is(err, solve.ErrSettings):
		return exitUsage
	case errors.Is(err, solve.ErrInfeasible):
		return exitInfeasible
	}
	return exitFailure
}

type usageError string

func (e usageError) Error() string { return string(e) }

func usagef(format string, args ...any) error { return usageError(fmt.Sprintf(format, args...)) }

func explainUsage(c *cli.Context, err error, _ bool) error {
	return usagef("%v; see %s --help", err, c.Command.HelpName)
}
