//go:build !purego

package kernel

import "testing"

func TestTheProbeTellsRightFromWrong(t *testing.T) {
	broken := plain
	broken.forward = func(t *Tile) { backwardPlain(t, 0) }
	if !agree(available()[0], plain) || agree(broken, plain) {
		t.Error("the probe rejects a right set or accepts a wrong one")
	}
}
