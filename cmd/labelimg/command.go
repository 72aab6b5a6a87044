package main

import (
	"slices"

	"github.com/urfave/cli/v2"
)

// A command is one of labelimg's jobs, as far as flags and files go.
type command struct {
	name, usage, arguments string
	description            string // with examples
	flags                  []cli.Flag
	// solves says that it takes the solver's flags and has a report.
	solves bool
	// inputFlag may name the input instead of an argument.
	inputFlag string
	// partners is 1 if a second argument belongs to the first, and is not another input.
	partners int
	// suffix marks a result that goes beside its input: in.SUFFIX.png. Without
	// one, the result goes to standard output.
	suffix string
	// extension returns the format of a result that the user gave no name.
	extension func(input string) string
	// outputs lists the flags that name further files to write, and results what each can be.
	outputs map[string]fileCheck
	// prepare reads the command's own flags and returns what to do with one input.
	prepare func(*flagReader) func(*job) error
}

// A fileCheck refuses an extension that an output cannot have.
type fileCheck func(extension string) error

func (cmd *command) cli() *cli.Command {
	flags := slices.Concat(cmd.flags, commonFlags())
	if cmd.solves {
		flags = append(flags, solverFlags()...)
	}
	return &cli.Command{
		Name: cmd.name, Usage: cmd.usage, Description: cmd.description, Flags: flags,
		UsageText:       "labelimg " + cmd.name + " " + cmd.arguments + " [flags]",
		HideHelpCommand: true,
		OnUsageError:    explainUsage,
		Action:          cmd.run,
	}
}

func (cmd *command) run(c *cli.Context) error {
	flags := &flagReader{Context: c}
	settings, work := flags.settings(), cmd.prepare(flags)
	if flags.err != nil {
		return flags.err
	}
	inputs := c.Args().Slice()
	if c.IsSet(cmd.inputFlag) {
		inputs = slices.Insert(inputs, 0, c.String(cmd.inputFlag))
	}
	if len(inputs) < 1 || len(inputs) > 1+cmd.partners {
		return usagef("%s needs %s; see labelimg %s --help", cmd.name, cmd.arguments, cmd.name)
	}
	j := &job{ctx: c.Context, command: cmd, flags: c, input: inputs[0], partner: c.Args().Get(1), settings: settings}
	return j.run(work)
}
