package main

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/labelimg/labelimg/tools/brute"
)

func TestHelpStartsWithTheCommonFlags(t *testing.T) {
	flagLine := regexp.MustCompile(`(?m)^   --([a-z-]+)`)
	for _, cmd := range commands() {
		_, options, _ := strings.Cut(string(brute.Must(exec.Command("labelimg", cmd.name, "--help").Output())), "OPTIONS:\n   "+commonHeading+"\n\n")
		first, _, _ := strings.Cut(options, "\n\n")
		var got []string
		for _, match := range flagLine.FindAllStringSubmatch(first, -1) {
			got = append(got, match[1])
		}
		if want := slices.Sorted(slices.Values(strings.Fields(cmd.common))); got == nil || !slices.Equal(got, want) {
			t.Errorf("%s --help starts with %q, want %q", cmd.name, got, want)
		}
	}
}
