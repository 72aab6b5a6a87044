package fmath

import (
	"math"
	"testing"
)

func TestAgainstPackageMath(t *testing.T) {
	for x := -699.0; x < 700; x += 0.0371 {
		if got, want := Exp(x), math.Exp(x); math.Abs(got/want-1) > 1e-12 || math.Abs(Log(want)-x) > 1e-12 {
			t.Fatalf("Exp(%g) = %g, want %g; the Log of that is %g", x, got, want, Log(want))
		}
	}
	if Exp(math.Inf(-1)) != 0 || Log(1) != 0 || !math.IsInf(Log(0), -1) {
		t.Error("wrong at the ends")
	}
}
