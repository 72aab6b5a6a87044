package hdf5

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/labelimg/labelimg/format/internal/array"
)

// A link leads from a group to an address, or to a path, which may be in another file.
type link struct {
	name       string
	at         int64
	file, path string
}

// links returns those of a group by name, and none for another object.
func (o *object) links() (links []link) {
	if c := o.find(symbolTableMessage); c != nil {
		tree, names := c.address(), o.localHeap(c.address())
		o.eachLeaf(tree, o.lengths, func(_ *cursor, node int64) { links = append(links, o.symbols(node, names)...) })
	}
	o.each(linkMessage, func(c *cursor) { links = append(links, c.link()) })
	slices.SortFunc(links, func(a, b link) int { return strings.Compare(a.name, b.name) })
	return links
}

func (f *file) symbols(node int64, names []byte) (links []link) {
	const soft = 2
	for c := f.read(node+8, f.read(node, 8).expect("SNOD", 2).number(2)*(f.lengths+f.offsets+24)); c.left() > 0; {
		l, kind := link{name: terminated(names, c.length()), at: c.address()}, c.number(4)
		c.skip(4)
		if target := c.number(4); kind == soft {
			l.path = terminated(names, target)
		}
		c.skip(12)
		links = append(links, l)
	}
	return links
}

func (c *cursor) link() (l link) {
	const hard, soft, external = 0, 1, 64
	c.skip(1)
	flags := c.number(1)
	kind := c.number(flags & 8 / 8)
	c.skip(flags&4*2 + flags&16/16)
	switch l.name, l.at = string(c.take(c.number(1<<(flags&3)))), undefined; kind {
	case hard:
		l.at = c.address()
	case soft:
		l.path = string(c.take(c.number(2)))
	case external:
		target := c.take(c.number(2))
		l.file = terminated(target, 1)
		l.path = "/" + terminated(target, len(l.file)+2)
	}
	return l
}

// A walk follows links, of which only so many may be indirect.
type walk struct {
	*Set
	indirect int
}

var errLoop = errors.New("its links form a loop")

// resolve follows a path from a group.
func (w *walk) resolve(from place, route string) place {
	if path.IsAbs(route) {
		from.at = from.root
	}
	for name := range strings.SplitSeq(route, "/") {
		if name == "" || name == "." {
			continue
		}
		links := w.linksOf(from)
		i, found := slices.BinarySearchFunc(links, name, func(l link, name string) int { return strings.Compare(l.name, name) })
		if !found {
			check(array.ErrAbsent)
		}
		from = w.follow(from, links[i])
	}
	return from
}

func (w *walk) follow(group place, l link) place {
	const mostIndirect, mostFiles = 16, 1000
	if l.path == "" {
		return place{group.file, l.at}
	}
	if w.indirect++; w.indirect > mostIndirect {
		check(errLoop)
	}
	if l.file != "" {
		name := array.Beside(group.name, l.file)
		if w.files[name] == nil {
			if len(w.files) >= mostFiles {
				unsupported("links to more than %d files", mostFiles)
			}
			data, err := w.source.Open(name)
			if err != nil {
				check(fmt.Errorf("it is in another file: %w", err))
			}
			w.files[name] = openFile(w.source, name, data)
		}
		group.file = w.files[name]
	}
	return w.resolve(group, l.path)
}

// linksOf reads a group only once.
func (s *Set) linksOf(group place) []link {
	links, known := s.groups[group]
	if !known {
		links = group.object().links()
		s.groups[group] = links
	}
	return links
}
