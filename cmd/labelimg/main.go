// Command labelimg labels pictures by minimising an energy, and says how far
// from the best possible labeling its answer can be.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/job"
	"github.com/labelimg/labelimg/solve"
)

// The exit statuses. A signal adds its number to exitSignal.
const (
	exitFailure    = 1
	exitUsage      = 2
	exitInfeasible = 3
	exitSignal     = 128
)

func main() {
	memory.SpareAddresses()
	ctx := interruptible()
	os.Exit(status(ctx, run(ctx, os.Args)))
}

func commands() []*command {
	return []*command{denoiseCommand(), segmentCommand(), paintCommand(), tomoCommand(), stereoCommand(), matchCommand(), solveCommand(), projectCommand(), scoreCommand(), convertCommand(), infoCommand()}
}

func run(ctx context.Context, args []string) error {
	app := &cli.App{
		Name:           "labelimg",
		Usage:          "label pictures, with a bound on how far from optimal the answer is",
		UsageText:      "labelimg COMMAND FILE... [flags]\nlabelimg COMMAND --help",
		Version:        job.Version,
		OnUsageError:   explainUsage,
		ExitErrHandler: func(*cli.Context, error) {}, // main exits
		Action: func(c *cli.Context) error {
			if c.Args().Present() {
				return usagef("there is no command %q; see labelimg --help", c.Args().First())
			}
			c.App.Writer = os.Stderr
			return errors.Join(cli.ShowAppHelp(c), usagef("name a command"))
		},
	}
	offered := commands()
	if i := slices.IndexFunc(offered, func(cmd *command) bool { return len(args) > 1 && cmd.name == args[1] }); i >= 0 {
		offered = offered[i : i+1] // setting up the others would take a millisecond
	}
	for _, cmd := range offered {
		app.Commands = append(app.Commands, cmd.cli())
	}
	app.Commands = append(app.Commands, completionCommand())
	if len(args) > 1 {
		if cmd := app.Command(args[1]); cmd != nil {
			rest, needed, err := flagsFirst(cmd.Flags, args[2:])
			if err != nil {
				return err
			}
			args, cmd.Flags = append(args[:2:2], rest...), needed // the library's time grows with the square of the flags
		}
	}
	err := app.RunContext(ctx, args)
	if coded := cli.ExitCoder(nil); errors.As(err, &coded) { // only the library's help command returns these
		return usagef("%v", err)
	}
	return err
}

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

// oneLine keeps file names and file contents from breaking a line or driving the terminal.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || (r >= 0x7f && r < 0xa0) {
			return '?'
		}
		return r
	}, strings.ReplaceAll(text, "\n", "; "))
}

type usageError string

func (e usageError) Error() string { return string(e) }

func usagef(format string, args ...any) error { return usageError(fmt.Sprintf(format, args...)) }

func explainUsage(c *cli.Context, err error, _ bool) error {
	return usagef("%v; see %s --help", err, c.Command.HelpName)
}
