package main

import (
	"runtime/debug"
	"slices"
	"strings"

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
	// pairs says that a second argument belongs to the first, and joins that with -o all do.
	pairs, joins bool
	// reads lists the extensions of the inputs in a folder. Without any there are no batches.
	reads []string
	// paged says that it takes the pages of a stack one by one.
	paged bool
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
	if cmd.reads != nil {
		flags = append(flags, batchFlags()...)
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
	settings, share, work := flags.settings(), flags.shard(), cmd.prepare(flags)
	if flags.err != nil {
		return flags.err
	}
	if settings.MaxMemory > 0 {
		debug.SetMemoryLimit(settings.MaxMemory)
	}
	inputs := c.Args().Slice()
	if c.IsSet(cmd.inputFlag) {
		inputs = slices.Insert(inputs, 0, c.String(cmd.inputFlag))
	}
	if len(inputs) == 0 || (cmd.reads == nil && len(inputs) > 1 && !cmd.pairs) {
		return usagef("%s needs %s; see labelimg %s --help", cmd.name, cmd.arguments, cmd.name)
	}
	j := &job{ctx: c.Context, command: cmd, flags: c, settings: settings, page: wholeFile}
	many, err := c.IsSet("out-dir") || c.IsSet("shard") || c.Bool("skip-existing"), error(nil)
	switch listed := false; {
	case cmd.reads == nil || (cmd.pairs && len(inputs) == 2 && !strings.Contains(strings.ToLower(inputs[1]), ".dd")):
		if many {
			return usagef("a pair of inputs is no batch; name its result with -o")
		}
	default:
		if inputs, listed, err = j.expand(inputs); err != nil {
			return err
		}
		many = many || ((listed || len(inputs) > 1) && (!cmd.joins || !c.IsSet("output")))
	}
	if many {
		b, err := newBatch(j, inputs, share, work)
		if err != nil {
			return err
		}
		return b.run()
	}
	j.input, j.partners = inputs[0], inputs[1:]
	if j.outputs, err = j.plan(); err != nil {
		return err
	}
	return j.run(work)
}
