package main

import (
	"fmt"
	"strconv"
	"strings"
)

func row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

func heading(cells ...string) {
	row(cells...)
	fmt.Println(strings.Repeat("|---", len(cells)) + "|")
}

func duration(seconds float64) string { return strconv.FormatFloat(seconds, 'g', 3, 64) + " s" }
