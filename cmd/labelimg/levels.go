package main

import (
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/vision"
)

// A levelList is the value of --levels: a count, or values.
type levelList struct {
	count  int
	values []vision.Level
	hex    []bool // which values are on a scale of 255, whatever the picture's
}

// levelCount reads a lone whole number.
func levelCount(text string) (int, bool) {
	count, err := strconv.Atoi(strings.TrimSpace(text))
	return count, err == nil
}

func (f *flagReader) levels() (list levelList) {
	if !f.given("levels") {
		return list
	}
	wanted := fmt.Sprintf("a count from 1 to %d, values such as 0,128,255 or 0:255:16, or colours such as '#ff0000,#000080'", potts.MaxLabels)
	if count, ok := levelCount(f.String("levels")); ok {
		if count < 1 || count > potts.MaxLabels {
			f.fail("levels", wanted)
		}
		return levelList{count: count}
	}
	for word := range strings.SplitSeq(strings.TrimSuffix(f.String("levels"), ","), ",") {
		levels, isHex := parseLevels(strings.TrimSpace(word))
		if levels == nil || len(list.values) > potts.MaxLabels {
			f.fail("levels", wanted)
			break
		}
		list.values, list.hex = append(list.values, levels...), append(list.hex, slices.Repeat([]bool{isHex}, len(levels))...)
	}
	return list
}

// parseLevels reads #rrggbb, r/g/b, a value, or start:stop:count. It returns nil for anything else.
func parseLevels(word string) (levels []vision.Level, isHex bool) {
	if digits, ok := strings.CutPrefix(word, "#"); ok {
		if rgb, err := hex.DecodeString(digits); err == nil && len(rgb) == 3 {
			return []vision.Level{{float64(rgb[0]), float64(rgb[1]), float64(rgb[2])}}, true
		}
		return nil, false
	}
	if strings.Contains(word, ":") {
		for _, v := range parseRange(word, potts.MaxLabels) {
			levels = append(levels, vision.Level{v})
		}
		return levels, false
	}
	if channels := parseNumbers(word, "/"); channels != nil {
		return []vision.Level{channels}, false
	}
	return nil, false
}

// parseNumbers returns nil unless every part is a finite number.
func parseNumbers(text, separator string) (values []float64) {
	for part := range strings.SplitSeq(text, separator) {
		v, ok := parseNumber(part)
		if !ok {
			return nil
		}
		values = append(values, v)
	}
	return values
}

// parseRange reads start:stop:count, with both ends included. It returns nil for anything else.
func parseRange(text string, most int) []float64 {
	parts := parseNumbers(text, ":")
	if len(parts) != 3 || parts[2] < 2 || parts[2] > float64(most) || parts[2] != math.Trunc(parts[2]) {
		return nil
	}
	return numbers.Spaced(parts[0], parts[1], int(parts[2]))
}

// on returns the values for a picture in which white is the given value.
func (list levelList) on(white float64) []vision.Level {
	levels := slices.Clone(list.values)
	for k, level := range levels {
		if list.hex[k] {
			levels[k] = vision.Level{level[0] * white / 255, level[1] * white / 255, level[2] * white / 255}
		}
	}
	return levels
}

// formatLevels writes levels so that --levels reads them back exactly.
func formatLevels(levels []vision.Level, white float64) string {
	var words []string
	var grays []float64
	for _, level := range levels {
		isByte := func(v float64) bool { return v == float64(uint8(v)) }
		switch {
		case slices.Min(level) == slices.Max(level) && (len(level) == 1 || len(levels) > 16):
			words, grays = append(words, formatNumber(level[0])), append(grays, level[0])
		case white == 255 && len(level) == 3 && isByte(level[0]) && isByte(level[1]) && isByte(level[2]):
			words = append(words, fmt.Sprintf("#%02x%02x%02x", uint8(level[0]), uint8(level[1]), uint8(level[2])))
		default:
			channels := make([]string, len(level))
			for c, v := range level {
				channels[c] = formatNumber(v)
			}
			words = append(words, strings.Join(channels, "/"))
		}
	}
	switch n := len(levels); {
	case n > 8 && len(grays) == n && slices.Equal(grays, numbers.Spaced(grays[0], grays[n-1], n)):
		return fmt.Sprintf("%s:%s:%d", words[0], words[n-1], n)
	case n == 1:
		return words[0] + "," // not a count
	}
	return strings.Join(words, ",")
}
