package text

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/labelimg/labelimg/format/internal/decode"
)

// A Table is rows of equally many numbers.
type Table struct {
	// Header holds the names of the columns, if the file gives them.
	Header  []string
	Columns int
	// Values lists the rows one after another. An empty cell is NaN.
	Values []float64
	// Lines holds each row's line in the file, counted from 1.
	Lines []int
}

// Rows returns the number of rows.
func (t *Table) Rows() int { return len(t.Lines) }

type line struct {
	number int
	text   string
}

// ReadTable parses what Read returned. Cells are separated by semicolons, tabs,
// bars, commas or spaces, and may be quoted. Lines of text before the numbers are a
// title or a header. A first column without a name, as data frames write, is dropped.
func ReadTable(data []byte) (*Table, error) {
	lines, err := contentLines(data)
	if err != nil {
		return nil, err
	}
	t, separator, header := &Table{}, separatorOf(lines), line{}
	for _, l := range lines {
		cells := split(l.text, separator)
		for len(cells) > t.Columns && cells[len(cells)-1] == "" { // a separator at the end
			cells = cells[:len(cells)-1]
		}
		if !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" }) {
			continue
		}
		values, bad := parseCells(cells)
		switch {
		case t.Rows() == 0 && (bad >= 0 || (cells[0] == "" && len(cells) > 1 && cells[1] == "0")):
			t.Header, header = cells, l
		case t.Rows() == 0 && len(t.Header) == len(cells) && t.Header[0] != "" && slices.ContainsFunc(t.Header, isNumber):
			_, bad = parseCells(t.Header) // it was no header, and dropping it would renumber the rows
			return nil, notANumber(header, t.Header, bad)
		case bad >= 0:
			return nil, notANumber(l, cells, bad)
		case t.Rows() > 0 && len(cells) != t.Columns:
			return nil, decode.Malformed("table", "line %d has %d numbers, and line %d has %d", l.number, len(cells), t.Lines[0], t.Columns)
		default:
			t.Columns, t.Values, t.Lines = len(cells), append(t.Values, values...), append(t.Lines, l.number)
		}
	}
	if len(t.Header) != t.Columns {
		t.Header = nil
	} else if t.Columns > 1 && t.Header[0] == "" {
		t.dropFirstColumn()
	}
	return t, nil
}

func contentLines(data []byte) (lines []line, err error) {
	number := 0
	for raw := range bytes.Lines(data) {
		if number++; len(raw) > MaxLine {
			return nil, decode.Unsupported("table", "line %d is longer than the limit of %d bytes", number, MaxLine)
		}
		raw, _, _ = bytes.Cut(raw, []byte("#"))
		if text := strings.Trim(strings.ReplaceAll(string(raw), "\u00a0", " "), " \n"); strings.TrimSpace(text) != "" {
			lines = append(lines, line{number, text})
		}
	}
	return lines, nil
}

// separatorOf judges by the last lines, which hold numbers. A space stands for any white space.
func separatorOf(lines []line) rune {
	var sample string
	for _, l := range lines[max(min(len(lines)/2, 1), len(lines)-5):] {
		sample += strings.TrimSpace(l.text) + "\n"
	}
	for _, separator := range ";|" {
		if strings.ContainsRune(sample, separator) {
			return separator
		}
	}
	// Numbers that only white space separates may have decimal commas.
	spaced := regexp.MustCompile(`[^\s,][ \t]+[^\s,]`).MatchString(sample)
	switch {
	case !spaced && slices.ContainsFunc(lines, func(l line) bool { return strings.Contains(l.text, ",") }):
		return ','
	case strings.Contains(sample, "\t") && !strings.Contains(sample, " "):
		return '\t'
	}
	return ' '
}

func split(text string, separator rune) []string {
	var cells []string
	quoted, start := false, 0
	for i, r := range text + string(separator) {
		if r == '"' {
			quoted = !quoted
		}
		if (!quoted || i >= len(text)) && (r == separator || (separator == ' ' && r == '\t')) {
			if cell := strings.Trim(text[start:i], " \t\"'"); cell != "" || separator != ' ' {
				cells = append(cells, cell)
			}
			start = i + 1
		}
	}
	return cells
}

// parseCells returns the numbers, and the first cell that is none or -1.
func parseCells(cells []string) (values []float64, bad int) {
	for i, cell := range cells {
		v, ok := ParseNumber([]byte(cell))
		if cell == "" {
			v = math.NaN()
		} else if !ok {
			return nil, i
		}
		values = append(values, v)
	}
	return values, -1
}

func isNumber(cell string) bool {
	_, ok := ParseNumber([]byte(cell))
	return ok
}

func notANumber(l line, cells []string, bad int) error {
	return decode.Malformed("table", "line %d, column %d: %s is not a number", l.number, bad+1, Quote(cells[bad]))
}

func (t *Table) dropFirstColumn() {
	var values []float64
	for row := range slices.Chunk(t.Values, t.Columns) {
		values = append(values, row[1:]...)
	}
	t.Header, t.Columns, t.Values = t.Header[1:], t.Columns-1, values
}

// ReadList parses numbers in one column or in one row.
func ReadList(data []byte) ([]float64, error) {
	t, err := ReadTable(data)
	if err == nil && (t.Columns == 1 || t.Rows() <= 1) {
		return t.Values, nil
	}
	// In a single column a comma is a decimal one.
	if column, again := ReadTable(bytes.ReplaceAll(data, []byte(","), []byte("."))); again == nil && column.Columns == 1 && column.Rows() > 1 {
		return column.Values, nil
	}
	if err == nil {
		err = decode.Malformed("list", "line %d has %d numbers; give one to a line, or all on one", t.Lines[0], t.Columns)
	}
	return nil, err
}
