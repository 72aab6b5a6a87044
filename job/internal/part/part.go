// Package part divides one input's pages among the tasks of a cluster, and recognises their files again.
package part

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"sync"

	"github.com/labelimg/labelimg/job/internal/fault"
	"github.com/labelimg/labelimg/volume"
)

// A Part is a run of a file's pages, from First up to End.
type Part struct {
	First, End int
	// Tag goes into the names of its files.
	Tag string
	// Axes are those of its files.
	Axes []volume.Axis
}

// Pages returns a part for each page.
func Pages(pages int) (parts []Part) {
	for page := range pages {
		parts = append(parts, Part{First: page, End: page + 1, Tag: fmt.Sprintf("page%05d", page)})
	}
	return parts
}

// Runs cuts a file's slowest axis into at most count parts. Each is at least two long, or its files would lose that axis.
func Runs(h volume.Header, count int) (parts []Part) {
	length := h.Size.Z
	if h.Axes != nil {
		length = h.Axes[0].Length
	}
	count = max(min(count, length/2), 1)
	for i := range count {
		from, to := i*length/count, (i+1)*length/count
		p := Part{First: from * (h.Size.Z / length), End: to * (h.Size.Z / length), Tag: runTag(i, count), Axes: slices.Clone(h.Axes)}
		if p.Axes != nil {
			p.Axes[0].Length = to - from
		}
		parts = append(parts, p)
	}
	return parts
}

func runTag(index, count int) string { return fmt.Sprintf("part%04dof%04d", index, count) }

// Own returns which of a series of the file's pages are the part's: those from the first up to the end.
func (p Part) Own(series volume.Pages) (first, end int) {
	before := func(page int) int { return min(max(page-series.First+series.Step-1, 0)/series.Step, series.Count) }
	return before(p.First), before(p.End)
}

var pattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(.*)\.(?:page\d{5,}|part(\d{4,9})of(\d{4,9}))(\.[^.]*)?$`)
})

// tagOf returns the name of a part's file, its start, a run's index and count, and its extension. For other files it returns nil.
func tagOf(name string) []string {
	return pattern().FindStringSubmatch(filepath.Base(name))
}

// Is reports whether a file is named like a part's.
func Is(name string) bool { return tagOf(name) != nil }

// Order puts the files of runs in order, and refuses them unless they are all the parts of one result.
// If none is a run's, it leaves the names as they are and returns false.
func Order(names []string) (runs bool, err error) {
	isRun := func(name string) bool { tag := tagOf(name); return tag != nil && tag[2] != "" }
	at := slices.IndexFunc(names, isRun)
	if at < 0 {
		return false, nil
	}
	one, like, found := names[at], tagOf(names[at]), map[int]string{}
	count, _ := strconv.Atoi(like[3]) // the pattern allows only numbers
	for _, name := range names {
		tag := tagOf(name)
		if tag == nil || tag[1] != like[1] || tag[3] != like[3] || tag[4] != like[4] {
			return true, fault.In(name, fmt.Errorf("it is no part of the same result as %s; name only the parts of one", one))
		}
		index, _ := strconv.Atoi(tag[2])
		if found[index] != "" || index >= count {
			return true, fault.In(name, fmt.Errorf("it is one too many among %d parts", count))
		}
		found[index] = name
	}
	for index := range count {
		if found[index] == "" {
			missing := filepath.Join(filepath.Dir(one), like[1]+"."+runTag(index, count)+like[4])
			return true, fault.In(missing, fmt.Errorf("this part is missing, and %d of %d are there; run shard %d again", len(found), count, index))
		}
	}
	for index := range names {
		names[index] = found[index]
	}
	return true, nil
}
