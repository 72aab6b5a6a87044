package surface

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/labelimg/labelimg/tools/brute"
)

func TestTheLinksInTheDocsLeadSomewhere(t *testing.T) {
	link, heading, punctuation := regexp.MustCompile(`\]\(([^):#]*)#?([^):]*)\)`), regexp.MustCompile(`(?m)^#+ (.*)$`), regexp.MustCompile(`[^\w -]`)
	for _, page := range append(brute.Must(filepath.Glob("../../docs/*.md")), "../../README.md") {
		for _, found := range link.FindAllStringSubmatch(string(brute.Must(os.ReadFile(page))), -1) {
			target := page
			if found[1] != "" {
				target = filepath.Join(filepath.Dir(page), found[1])
			}
			text, err := os.ReadFile(target)
			named := func(h []string) bool {
				return strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-") == found[2]
			}
			if err != nil || (found[2] != "" && !slices.ContainsFunc(heading.FindAllStringSubmatch(string(text), -1), named)) {
				t.Errorf("%s links to %s#%s", page, found[1], found[2])
			}
		}
	}
}
