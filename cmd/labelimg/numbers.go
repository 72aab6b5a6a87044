package main

import (
	"math"
	"strconv"
	"strings"

	"github.com/labelimg/labelimg/internal/numbers"
)

func parseNumber(text string) (float64, bool) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return v, err == nil && v-v == 0
}

// parseCount reads a lone whole number.
func parseCount(text string) (int, bool) {
	count, err := strconv.Atoi(strings.TrimSpace(text))
	return count, err == nil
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
	if len(parts) != 3 || !wholeIn(2, float64(most))(parts[2]) {
		return nil
	}
	return numbers.Spaced(parts[0], parts[1], int(parts[2]))
}

func anyNumber(float64) bool { return true }

// wholeIn returns a test for the whole numbers from low to high.
func wholeIn(low, high float64) func(float64) bool {
	return func(v float64) bool { return v >= low && v <= high && v == math.Trunc(v) }
}

// parseIntegers returns nil unless every part is a whole number from low to high.
func parseIntegers(text, separator string, low, high float64) (integers []int) {
	for _, v := range parseNumbers(text, separator) {
		if !wholeIn(low, high)(v) {
			return nil
		}
		integers = append(integers, int(v))
	}
	return integers
}
