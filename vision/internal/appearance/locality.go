package appearance

import (
	"slices"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/volume"
)

// locality says, from 0 to 1, how far strokes tell of their own surroundings only.
//
// A material looks the same everywhere, so its looks can be trusted far from any stroke, and pixel by pixel. In a scene they change from place
// to place, and err over whole regions. The measure is the share of all variance that is left between large blocks, within each class.
func (l *lesson) locality(labels mrf.Labeling) float64 {
	const most, narrowest = 6, 50 // blocks along a side, and the pixels of one
	const materials, scenes = 0.03, 0.1
	blocks := min(max(min(l.draft.whole.X, l.draft.whole.Y)/narrowest, 2), most)
	type sums struct {
		count float64
		color [3]float64
	}
	d, block := l.draft, shrunk(l.draft.box.Max, volume.Point{X: blocks, Y: blocks, Z: 1})
	parts, classes, all, squares := make([]sums, blocks*blocks*l.labels), make([]sums, l.labels), sums{}, 0.0
	for voxel, class := range labels {
		samples := d.samplesOf(voxel)
		cell := samples[voxel%len(samples)]
		if cell == missing {
			continue
		}
		at, color := d.box.At(voxel), l.gamut.centre(l.gamut.keys[cell])
		for _, s := range [...]*sums{&parts[(at.Y/block.Y*blocks+at.X/block.X)*l.labels+int(class)], &classes[class], &all} {
			s.count, s.color = s.count+1, [3]float64{s.color[0] + color[0], s.color[1] + color[1], s.color[2] + color[2]}
		}
		squares += float64(color[0]*color[0]) + float64(color[1]*color[1]) + float64(color[2]*color[2])
	}
	explained := func(groups ...sums) (sum float64) {
		for _, s := range groups {
			sum += (float64(s.color[0]*s.color[0]) + float64(s.color[1]*s.color[1]) + float64(s.color[2]*s.color[2])) / max(s.count, 1)
		}
		return sum
	}
	drift := (explained(parts...) - explained(classes...)) / max(squares-explained(all), 1)
	return min(max((drift-materials)/(scenes-materials), 0), 1)
}

// barIslands takes from a picture's objects the few regions that none of their strokes touch. Many are a population, and stay.
// The class that has most of the frame is the background, which may show through anywhere.
func (l *lesson) barIslands() {
	const dear, many, sizeable = 10, 8, 30 // a cost, islands, and the voxels of one
	d, frame := l.draft, make([]int, l.labels)
	for voxel, class := range l.labeling {
		if !d.box.At(voxel).In(d.box.Grow(volume.Point{X: -1, Y: -1})) {
			frame[class]++
		}
	}
	background, seen := slices.Index(frame, slices.Max(frame)), make([]bool, d.pixels())
	flood := func(class int32, region []int32) []int32 {
		for i := 0; i < len(region); i++ {
			seen[region[i]] = true
			d.neighbours(int(region[i]), func(other int) {
				if !seen[other] && l.labeling[other] == class {
					seen[other], region = true, append(region, int32(other))
				}
			})
		}
		return region
	}
	for class, seeds := range l.marks.seeds {
		if class == background {
			continue
		}
		flood(int32(class), slices.Clone(seeds))
		var islands []int32
		count := 0
		for voxel, own := range l.labeling {
			if int(own) == class && !seen[voxel] {
				island := flood(own, []int32{int32(voxel)})
				if islands = append(islands, island...); len(island) >= sizeable {
					count++
				}
			}
		}
		for i := 0; i < len(islands) && count < many; i++ {
			voxel := int(islands[i])
			costs := l.all.at(voxel)
			bar := dear + max(slices.Max(costs)-costs[class], 0)
			l.geodesic.at(voxel)[class] += bar
			costs[class] += bar
			l.labeling[voxel] = int32(slices.Index(costs, slices.Min(costs)))
		}
	}
}
