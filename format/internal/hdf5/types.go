package hdf5

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/labelimg/labelimg/format/internal/array"
	"github.com/labelimg/labelimg/picture"
)

// dataspace returns a shape, and the most that it can grow to.
func (c *cursor) dataspace() (shape, limits []int) {
	const null = 2
	version, axes, flags := c.number(1), c.number(1), c.number(1)
	if kind := c.number(1); version == 1 {
		c.skip(4)
	} else if kind == null {
		return []int{0}, []int{0}
	}
	for range axes {
		shape = append(shape, c.length())
	}
	for _, n := range shape {
		if flags&1 != 0 {
			n = c.limit(c.lengths)
		}
		limits = append(limits, n)
	}
	return shape, limits
}

// The classes of types.
const (
	integerClass  = 0
	floatClass    = 1
	textClass     = 3
	bitsClass     = 4
	enumClass     = 8
	variableClass = 9
)

var classNames = map[int]string{
	2: "times", textClass: "text", 5: "opaque bytes", 6: "records or complex numbers", 7: "references",
	variableClass: "text or lists", 10: "arrays", 11: "complex numbers",
}

// A datatype has no Kind unless it is a number that we read.
type datatype struct {
	array.Type
	class, size int
	isBool      bool
}

func (c *cursor) datatype() datatype {
	class, flags := c.number(1)&15, c.number(3)
	t := datatype{class: class, size: c.number(4), Type: array.Type{BigEndian: flags&1 != 0}}
	letter := "u"
	switch class {
	case enumClass:
		if c.left() > 0 && c.bytes[c.at]&15 == integerClass {
			t.Type = c.datatype().Type
		}
		t.isBool = flags&0xffff == 2 && bytes.Contains(c.bytes, []byte("FALSE\x00")) && bytes.Contains(c.bytes, []byte("TRUE\x00"))
		if t.isBool && t.size == 1 {
			t.Kind = picture.Uint8
		}
		return t
	case integerClass, bitsClass:
		if flags&8 != 0 {
			letter = "i"
		}
		if offset, precision := c.number(2), c.number(2); offset != 0 || (precision != 8*t.size && letter == "i") {
			return t
		}
	case floatClass:
		const vax = 0x40
		c.skip(5)
		if letter = "f"; c.number(1) != map[int]int{2: 5, 4: 8, 8: 11}[t.size] || flags&vax != 0 { // the exponent's bits
			return t
		}
	default:
		return t
	}
	if kind := picture.Kind(fmt.Sprint(letter, t.size)); kind == array.Half || kind.Make(0) != nil {
		t.Kind = kind
	}
	return t
}

func (t datatype) String() string {
	if name, known := classNames[t.class]; known {
		return name
	}
	return fmt.Sprintf("unusual numbers of %d bytes", t.size)
}

// An Attribute is some text or some numbers.
type Attribute struct {
	Texts   []string
	Numbers []float64
}

// Text returns all its text as one.
func (a Attribute) Text() string { return strings.Join(a.Texts, "") }

// attribute returns nothing for one that is missing or of another type.
func (o *object) attribute(wanted string) (a Attribute) {
	o.each(attributeMessage, func(c *cursor) {
		version, flags, nameBytes, typeBytes, spaceBytes := c.number(1), c.number(1), c.number(2), c.number(2), c.number(2)
		field := func(length int) []byte {
			if version == 1 {
				return c.take((length + 7) &^ 7)
			}
			return c.take(length)
		}
		c.skip(version / 3)
		if terminated(field(nameBytes), 0) != wanted || (version > 1 && flags&3 != 0) { // or else it has shared parts
			return
		}
		t := o.over(field(typeBytes)).datatype()
		shape, _ := o.over(field(spaceBytes)).dataspace()
		if bytes, err := array.Bytes(Name, shape, t.size); err == nil {
			a = o.over(c.take(int(bytes))).values(t)
		}
	})
	return a
}

func (c *cursor) values(t datatype) (a Attribute) {
	if t.Kind != "" {
		samples, _ := t.Samples(c.left()/t.Kind.Size(), func(dst []byte) error { copy(dst, c.bytes); return nil })
		a.Numbers = make([]float64, samples.Len())
		samples.Read(a.Numbers, 0, 1)
	}
	for c.left() > 0 && (t.class == textClass || t.class == variableClass) {
		text := c.take(t.size)
		if reference := c.over(text); t.class == variableClass {
			if text = nil; reference.number(4) > 0 {
				text = c.globalObject(reference.address(), reference.number(4))
			}
		}
		a.Texts = append(a.Texts, strings.TrimSpace(terminated(text, 0)))
	}
	return a
}
