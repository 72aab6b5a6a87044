package main

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

var pictureExtensions = []string{".png", ".jpg", ".jpeg", ".tif", ".tiff", ".btf", ".bmp", ".gif", ".webp", ".pbm", ".pgm", ".ppm", ".pnm", ".npy"}

// expand replaces each folder and @list by the files that it stands for, and reports whether there was one.
func (j *job) expand(arguments []string) (inputs []string, listed bool, err error) {
	for _, argument := range arguments {
		found := []string{argument}
		info, missing := os.Stat(argument)
		switch {
		case missing == nil && info.IsDir():
			found, err = j.command.filesIn(argument)
			listed = true
		case missing != nil && strings.HasPrefix(argument, "@"):
			found, err = j.readNames(argument[1:])
			listed = true
		}
		if err == nil && len(found) == 0 {
			err = errNoInputs
		}
		if err != nil {
			return nil, false, blame(argument, err)
		}
		inputs = append(inputs, found...)
	}
	return inputs, listed, nil
}

const errNoInputs = plainError("it holds no files that this command reads")

type plainError string

func (e plainError) Error() string { return string(e) }

// filesIn lists by name what the command reads in a folder, but not what it wrote there.
func (cmd *command) filesIn(folder string) (files []string, err error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		name := strings.ToLower(entry.Name())
		readable := slices.Contains(cmd.reads, filepath.Ext(strings.TrimSuffix(name, ".gz")))
		if readable && !entry.IsDir() && !strings.HasPrefix(name, ".") && !strings.Contains(name, "."+cmd.suffix+".") {
			files = append(files, filepath.Join(folder, entry.Name()))
		}
	}
	return files, err
}

// readNames reads a name from each line. A name may hold a #, so only a line that starts with one is a comment.
func (j *job) readNames(list string) (names []string, err error) {
	data, err := j.readText(list)
	for line := range strings.Lines(string(data)) {
		name := strings.TrimSpace(strings.ReplaceAll(line, "\u00a0", " "))
		if len(name) > 1 && name[0] == '"' && name[len(name)-1] == '"' {
			name = strings.ReplaceAll(name[1:len(name)-1], `""`, `"`)
		}
		if name != "" && name[0] != '#' {
			names = append(names, name)
		}
	}
	return names, err
}

// A shard is one of count equal shares of the work. The zero value is no sharding.
type shard struct{ index, count int }

func (s shard) has(i int) bool { return s.count == 0 || i%s.count == s.index }

// shard reads K/N, auto or auto/N. The environment is a Slurm job array's or a Kubernetes indexed job's.
func (f *flagReader) shard() (s shard) {
	if !f.IsSet("shard") {
		return s
	}
	number := func(text string) int {
		n, err := strconv.Atoi(text)
		if err != nil {
			return -1
		}
		return n
	}
	slurm := func(name, missing string) int { return number(cmp.Or(os.Getenv("SLURM_ARRAY_TASK_"+name), missing)) }
	index, count, counted := strings.Cut(f.String("shard"), "/")
	s = shard{number(index), number(count)}
	wanted := "K/N with K from 0 to N-1"
	switch id, first, step, tasks := slurm("ID", ""), slurm("MIN", "0"), max(slurm("STEP", "1"), 1), slurm("COUNT", ""); {
	case index != "auto":
	case id >= 0:
		if s.index = (id - first) / step; !counted {
			s.count = tasks
		}
		if last := slurm("MAX", ""); !counted && last >= 0 && last != first+(tasks-1)*step {
			s.index, wanted = -1, "K/N here, because the job array's numbers are not evenly spaced"
		}
	default:
		s.index, wanted = number(os.Getenv("JOB_COMPLETION_INDEX")), "K/N, unless this is a task of a Slurm job array (auto) or of a Kubernetes indexed job (auto/N)"
	}
	if s.index < 0 || s.index >= s.count {
		f.fail("shard", wanted)
	}
	return s
}
