package input

import (
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/labelimg/labelimg/job/internal/fault"
)

// Expand replaces each folder and @list by the files that it stands for, and reports
// whether there was one. Wanted picks among a folder's names, given in lower case.
func (o *Opener) Expand(arguments []string, wanted func(name string) bool) (names []string, listed bool, err error) {
	for _, argument := range arguments {
		found := []string{argument}
		info, missing := os.Stat(argument)
		switch {
		case missing == nil && info.IsDir():
			found, err = filesIn(argument, wanted)
			listed = true
		case missing != nil && strings.HasPrefix(argument, "@"):
			found, err = o.namesIn(argument[1:])
			listed = true
		}
		if err == nil && len(found) == 0 {
			err = errors.New("it holds no files that this command reads")
		}
		if err != nil {
			return nil, false, fault.In(argument, err)
		}
		names = append(names, found...)
	}
	return names, listed, nil
}

func filesIn(folder string, wanted func(name string) bool) (files []string, err error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		if name := strings.ToLower(entry.Name()); !entry.IsDir() && !strings.HasPrefix(name, ".") && wanted(name) {
			files = append(files, filepath.Join(folder, entry.Name()))
		}
	}
	return files, err
}

// namesIn reads a name from each line. A name may hold a #, so only a line that starts with one is a comment.
func (o *Opener) namesIn(list string) (names []string, err error) {
	data, err := o.Text(list)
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
