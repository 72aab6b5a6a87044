package main

import "testing"

func TestTablesAreChosenByExactName(t *testing.T) {
	if all, err := choose(nil); err != nil || len(all) != len(tables) {
		t.Errorf("no names give %d tables and %v", len(all), err)
	}
	if two, err := choose([]string{"sums", "tomo"}); err != nil || len(two) != 2 || two[0].name != "sums" || two[1].name != "tomo" {
		t.Errorf("two names give %v and %v", two, err)
	}
	for _, name := range []string{"sum", "tomography", "tomo sums", ""} {
		if _, err := choose([]string{"tomo", name}); err == nil {
			t.Errorf("%q is taken for a table", name)
		}
	}
}
