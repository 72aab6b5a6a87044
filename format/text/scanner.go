package text

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/labelimg/labelimg/format"
)

// A Scanner reads words that white space separates. After its first error it
// returns only zeros, so a caller can check Err once in a while.
type Scanner struct {
	format string
	data   []byte
	at     int
	start  int // of the last word
	err    error
}

// NewScanner scans what Read returned. The format's name is for messages.
func NewScanner(format string, data []byte) *Scanner { return &Scanner{format: format, data: data} }

// Err returns the first error.
func (s *Scanner) Err() error { return s.err }

// Failf makes an error about the last word's line, unless there is one already.
func (s *Scanner) Failf(cause string, args ...any) {
	if s.err == nil {
		s.err = format.Malformed(s.format, "line %d: %s", 1+bytes.Count(s.data[:s.start], []byte("\n")), fmt.Sprintf(cause, args...))
	}
	s.at = len(s.data)
}

// Room returns the most words that can still follow.
func (s *Scanner) Room() int { return (len(s.data) - s.at + 1) / 2 }

// blank returns the length of the white space character at a place, or 0.
func (s *Scanner) blank(at int) int {
	switch c := s.data[at]; {
	case c <= ' ':
		return 1
	case c == 0xc2 && at+1 < len(s.data) && s.data[at+1] == 0xa0: // a no-break space
		return 2
	}
	return 0
}

// skip passes white space and comments, and if it may, line ends.
func (s *Scanner) skip(lines bool) {
	for s.at < len(s.data) && (lines || s.data[s.at] != '\n') {
		if width := s.blank(s.at); width > 0 {
			s.at += width
		} else if s.data[s.at] == '#' {
			s.Line()
		} else {
			return
		}
	}
}

// More reports whether a word follows.
func (s *Scanner) More() bool {
	s.skip(true)
	return s.at < len(s.data)
}

// MoreOnLine reports whether a word follows on the same line.
func (s *Scanner) MoreOnLine() bool {
	s.skip(false)
	return s.at < len(s.data) && s.data[s.at] != '\n'
}

// Line returns the rest of the line, without a comment.
func (s *Scanner) Line() []byte {
	line, _, _ := bytes.Cut(s.data[s.at:], []byte("\n"))
	s.start, s.at = s.at, s.at+len(line)
	line, _, _ = bytes.Cut(line, []byte("#"))
	return line
}

// Word returns the next word, which is empty at the end.
func (s *Scanner) Word() []byte {
	if !s.More() {
		return nil
	}
	for s.start = s.at; s.at < len(s.data) && s.data[s.at] != '#' && s.blank(s.at) == 0; {
		s.at++
	}
	return s.data[s.start:s.at]
}

// Expected fails, saying what the last word should have been.
func (s *Scanner) Expected(what string, found []byte) {
	if len(found) == 0 {
		s.Failf("expected %s, but the file ends", what)
	} else {
		s.Failf("expected %s, found %s", what, Quote(string(found)))
	}
}

// Quote returns the start of some text, quoted for a message.
func Quote(word string) string {
	const longest = 40
	if len(word) > longest {
		word = word[:longest] + "..."
	}
	return strconv.Quote(word)
}

// Number reads a number, which may be infinite but not NaN.
func (s *Scanner) Number(what string) float64 {
	word := s.Word()
	v, ok := ParseNumber(word)
	if !ok || math.IsNaN(v) {
		s.Expected(what, word)
		return 0
	}
	return v
}

// Int reads a whole number from low to high. After an error it returns low.
func (s *Scanner) Int(what string, low, high int) int {
	word := s.Word()
	v, ok := ParseNumber(word)
	if !ok || v != math.Trunc(v) || v < float64(low) || v > float64(high) || bytes.IndexByte(word, ',') >= 0 {
		s.Expected(fmt.Sprintf("%s (from %d to %d)", what, low, high), word)
		return low
	}
	return int(v)
}

// Count reads how many things follow, each of at least one word. It refuses more than the file can hold.
func (s *Scanner) Count(what string) int {
	count := s.Int(what, 0, math.MaxInt32)
	if count > s.Room() {
		s.Failf("%s is %d, but the rest of the file cannot hold that many; it is cut off", what, count)
		return 0
	}
	return count
}

// ParseNumber reads a number with a decimal point or a decimal comma.
func ParseNumber(word []byte) (float64, bool) {
	if v, ok := parseShort(word); ok {
		return v, true
	}
	plain := string(word)
	if bytes.ContainsAny(word, ",\u2212") {
		plain = strings.ReplaceAll(strings.ReplaceAll(plain, ",", "."), "\u2212", "-")
	}
	v, err := strconv.ParseFloat(plain, 64)
	return v, err == nil && !strings.ContainsAny(plain, "xX_")
}

// parseShort is the common case: digits that a float64 holds exactly, over an exact power of ten.
func parseShort(word []byte) (float64, bool) {
	const mostDigits = 15
	digits, sign := word, 1.0
	if len(word) > 0 && word[0] == '-' {
		digits, sign = word[1:], -1
	}
	if len(digits) > mostDigits {
		return 0, false
	}
	whole, count, point := uint64(0), 0, -1
	for _, c := range digits {
		switch {
		case c-'0' <= 9:
			whole, count = 10*whole+uint64(c-'0'), count+1
		case c == '.' && point < 0:
			point = count
		default:
			return 0, false
		}
	}
	if point < 0 {
		return sign * float64(whole), count > 0
	}
	return sign * float64(whole) / math.Pow10(count-point), count > 0
}
