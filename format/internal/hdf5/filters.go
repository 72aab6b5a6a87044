package hdf5

import (
	"cmp"

	"github.com/labelimg/labelimg/format/internal/codec"
)

// filters returns their decoders, in the order in which a chunk went through them.
func (d *dataset) filters() (decoders []codec.Decoder) {
	c := d.find(filtersMessage)
	if c == nil {
		return nil
	}
	version, count := c.number(1), c.number(1)
	if version == 1 {
		c.skip(6)
	}
	known := map[int]codec.Decoder{1: codec.Zlib, 2: codec.Shuffle(d.size), 3: codec.Fletcher32, 307: codec.Bzip2, 32000: codec.LZF, 32001: codec.Blosc, 32015: codec.Zstandard}
	for range count {
		id, nameBytes := c.number(2), 0
		if version == 1 || id > 255 {
			nameBytes = c.number(2)
		}
		c.skip(2)
		values := c.number(2)
		name := terminated(c.take(nameBytes), 0)
		if c.skip(4 * values); version == 1 {
			c.skip(values % 2 * 4)
		}
		if known[id] == nil {
			name = cmp.Or(map[int]string{4: "szip", 5: "nbit", 6: "scaleoffset"}[id], name)
			unsupported("the filter %d %.40q; rewrite the file with h5repack -f GZIP=1", id, name)
		}
		decoders = append(decoders, known[id])
	}
	return decoders
}
