package stereo

import (
	"fmt"
	"image"
	"slices"
)

// A survey is what probes show of a pair.
type survey struct {
	left, right *view
	// found holds the probes' disparities in rising order.
	found []int
	// slips holds, likewise, how many rows from their own some probes found their partners when they were free to.
	slips []int
	// ambiguity is the number of probes for each that found its partner. Noise and plain surfaces raise it, and the evidence must then be pooled more widely.
	ambiguity float64
}

func surveyOf(left, right image.Image, threads int) (s survey) {
	const alongRows, allAround = 8000, 150 // probes
	s.left, s.right = viewsOf(shadesOf(left), shadesOf(right), threads)
	probes, columns := probeGrid(s.left, s.right, alongRows, 0, threads)
	dropLoners(probes, columns)
	found := slices.DeleteFunc(probes, func(p probe) bool { return !p.found })
	for _, p := range found {
		s.found = append(s.found, p.at.X-p.partner.X)
	}
	free, _ := probeGrid(s.left, s.right, allAround, s.left.height/10+2, threads)
	for _, p := range free {
		if p.found {
			s.slips = append(s.slips, max(p.at.Y-p.partner.Y, p.partner.Y-p.at.Y))
		}
	}
	slices.Sort(s.found)
	slices.Sort(s.slips)
	s.right.exposeLike(s.left, found, threads)
	s.ambiguity = min(float64(len(probes))/float64(len(found)), 6)
	return s
}

// fewest is how many probes must have found something for the survey to tell anything.
const fewest = 6

// span returns the disparities that were found, with a margin for the surfaces on which nothing was.
func (s *survey) span() (Range, error) {
	if len(s.found) < fewest {
		return Range{}, fmt.Errorf("%w: %s; to go on anyway, give --disparities", ErrInput, s.flaw())
	}
	low, high := s.found[0], s.found[len(s.found)-1]
	margin := 2 + (high-low)/5
	return Range{low - margin, high + margin}, nil
}

// flaw says why the rows cannot be matched, if they cannot.
func (s *survey) flaw() string {
	const slipped = "the pair is not rectified: the same things lie "
	switch n := len(s.slips); {
	case n >= fewest && s.slips[n*2/3] == 1:
		return slipped + "a row apart"
	case n >= fewest && s.slips[n*2/3] > 1:
		return fmt.Sprint(slipped, s.slips[n*2/3], " rows apart")
	case len(s.found) < fewest:
		return "nothing in the left picture was found in the right one: they show different things, are far from rectified, or have too little texture"
	}
	return ""
}

// swapped reports whether things move to the right, as they do if the first picture is the right one.
func (s *survey) swapped() bool {
	n := len(s.found)
	return n > 0 && s.found[n/2] < 0 && s.found[n-1-n/50] <= 0
}

// warnings says what speaks against searching a span.
func (s *survey) warnings(span Range) (warnings []string) {
	n := len(s.found)
	if flaw := s.flaw(); flaw != "" {
		warnings = append(warnings, flaw+"; the disparities are unreliable")
	}
	if s.swapped() {
		warnings = append(warnings, "the pair seems swapped, as the disparities are negative; name the left picture first")
	}
	if n > 0 && s.found[0] == 0 && s.found[n-1] == 0 {
		warnings = append(warnings, "nothing has moved between the pictures; they may be the same one")
	}
	if n > 0 && (s.found[n/100] < span.Min || s.found[n-1-n/100] > span.Max) {
		warnings = append(warnings, fmt.Sprintf("disparities from %d to %d were seen, beyond --disparities %d:%d", s.found[0], s.found[n-1], span.Min, span.Max))
	}
	return warnings
}
