package text_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/labelimg/labelimg/format/text"
	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/tools/brute"
)

var tables = map[string]string{
	"plain":          "1.5,2\n-3,0.04\n",
	"header":         "x,y\n1.5, 2\n\n-3, 4e-2",
	"title":          "Points of run 7\n\n\"x\",\"y\"\n\"1.5\",\"2\"\n,\n\"-3\",\"0.04\"\n",
	"comments":       "# made by hand\n1.5 2 # first\n  -3   0.04\n",
	"semicolons":     "sep=;\nx;y\n1,5;2;\n\u22123;0,04;\n",
	"tabs":           "x\ty\n1,5\t2\n-3\t0,04\n",
	"quoted commas":  "\"1,5\",2\n-3,\"0,04\"\n",
	"a data frame's": ",0,1\n0,1.5,2\n1,-3,0.04\n",
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for name, file := range tables {
		if table, err := text.ReadTable([]byte(file)); err != nil || table.Columns != 2 || !slices.Equal(table.Values, []float64{1.5, 2, -3, 0.04}) {
			t.Errorf("%s: %+v, %v", name, table, err)
		}
	}
	for file, want := range map[string]string{"1,2\n3\n": "line 2", "1,2\n\n3,x\n": `line 3, column 2: "x"`, "1,2,3x\n4,5,6\n": "line 1", "x,y\nn/a,2\n3,4\n": "line 2, column 1"} {
		if _, err := text.ReadTable([]byte(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %q", file, err, want)
		}
	}
}

func TestLists(t *testing.T) {
	for _, file := range []string{"0\n22.5\n45\n", "angle\n0\n22,5\n45\n", "0,0\n22,5\n45,0\n", "0, 22.5, 45", "0;22,5;45"} {
		if list, err := text.ReadList([]byte(file)); err != nil || !slices.Equal(list, []float64{0, 22.5, 45}) {
			t.Errorf("%q: %v, %v", file, list, err)
		}
	}
}

func TestABombIsRefusedBeforeItIsExpanded(t *testing.T) {
	var member bytes.Buffer
	w := gzip.NewWriter(&member)
	brute.Must(w.Write(bytes.Repeat([]byte(" "), 1<<20)))
	brute.Check(w.Close())
	bomb := bytes.Repeat(member.Bytes(), 2000)
	if _, err := text.Read(io.NewSectionReader(bytes.NewReader(bomb), 0, int64(len(bomb))), 1<<27); !errors.Is(err, memory.ErrLimit) {
		t.Errorf("error %v", err)
	}
}

func FuzzText(f *testing.F) {
	for _, file := range tables {
		f.Add(file)
	}
	f.Add("-0.125e-03")
	f.Fuzz(func(t *testing.T, file string) {
		if got, ok := text.ParseNumber([]byte(file)); ok && !strings.ContainsAny(file, ",\u2212nN") {
			if want, err := strconv.ParseFloat(file, 64); err != nil || got != want {
				t.Errorf("%q read as %v, want %v", file, got, want)
			}
		}
		data, _ := text.Read(io.NewSectionReader(strings.NewReader(file), 0, int64(len(file))), 1<<26)
		_, _ = text.ReadList(data)
		if table, err := text.ReadTable(data); err == nil && len(table.Values) != table.Rows()*table.Columns {
			t.Errorf("%d values in %d rows of %d", len(table.Values), table.Rows(), table.Columns)
		}
	})
}
