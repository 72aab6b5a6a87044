package scans

import (
	"math"

	"github.com/labelimg/labelimg/volume"
)

// holdsProjections reports whether a stack's pages follow the angles, and not the slices. The number of angles may tell.
// Otherwise the data do: from one angle to another a shadow changes its shape but not its mass.
func (r Request) holdsProjections(v *volume.Volume) (bool, error) {
	const fewest, most, clearly = 4, 12, 4
	switch {
	case r.Angles != nil && v.Size.Z != v.Size.Y:
		return len(r.Angles) == v.Size.Z, nil
	case v.Size.Z < fewest:
		return false, nil
	case v.Size.Y == 1:
		return true, nil
	}
	pages, rows := min(v.Size.Z, most), min(v.Size.Y, most)
	lines := make([][]float64, pages*rows)
	for i := range lines {
		at := volume.Point{Y: i % rows * v.Size.Y / rows, Z: i / rows * v.Size.Z / pages}
		p, err := v.Read(volume.Box{Min: at, Max: at.Add(volume.Point{X: v.Size.X, Y: 1, Z: 1})})
		if err != nil {
			return false, err
		}
		p, lines[i] = p.Expanded(), make([]float64, v.Size.X)
		p.Samples.Read(lines[i], 0, p.Channels)
		for bin := 0; r.Intensities && bin < v.Size.X; bin++ {
			lines[i][bin] = math.Log(lines[i][bin])
		}
	}
	// Noise alone gives 1, a change of shape less, and a change of mass more.
	var masses, shapes [2]float64
	for i, line := range lines {
		for axis, other := range [2]int{i - rows, i - min(i%rows, 1)} {
			mass := 0.0
			for bin := 0; other >= 0 && bin < len(line); bin++ {
				if change := line[bin] - lines[other][bin]; change-change == 0 {
					mass, shapes[axis] = mass+change, shapes[axis]+float64(change*change)
				}
			}
			masses[axis] += float64(mass * mass)
		}
	}
	alongPages, alongRows := masses[0]/shapes[0], masses[1]/shapes[1]
	if shapes[1] == 0 { // rows that are all the same
		alongRows = 1
	}
	return clearly*alongPages < min(alongRows, 1), nil
}
