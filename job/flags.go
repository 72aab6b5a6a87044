package job

import (
	"maps"
	"slices"

	"github.com/labelimg/labelimg/job/internal/fault"
	"github.com/labelimg/labelimg/job/internal/input"
	"github.com/labelimg/labelimg/mrf"
)

// flagsSet says, for some flags, whether their options are set.
type flagsSet map[string]bool

// refuse returns an error if an option is set that would have no effect on such an input.
func (s flagsSet) refuse(input string) error {
	for _, flag := range slices.Sorted(maps.Keys(s)) {
		if s[flag] {
			return fault.Usage("--%s does not apply to %s", flag, input)
		}
	}
	return nil
}

func priorFlags(penalty mrf.Penalty, weight *float64) flagsSet {
	return flagsSet{"prior": penalty.Shape != "", "truncate": penalty.Truncate != 0, "weight": weight != nil}
}

// checkNeighbors refuses a number of neighbours that does not go with coupling the pages, or with keeping them apart.
func checkNeighbors(neighbors int, coupled bool, stack *input.Stack) error {
	switch {
	case neighbors == 6 && !coupled:
		return fault.Usage("--neighbors 6 needs --volume")
	case neighbors != 6 && neighbors != 0 && coupled && stack.Size.Z > 1:
		return fault.Usage("a voxel of a volume has 6 neighbours, not %d", neighbors)
	}
	return nil
}
