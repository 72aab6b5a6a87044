package kernel

// PatchSide is the width and height of a Patch.
const PatchSide = 8

// A Row is one of a Patch, and fills an AVX2 register.
type Row = [PatchSide]float32

// A Patch is a square of pixels or coefficients, or a matrix.
type Patch = [PatchSide]Row

// A Transform takes a patch X to Left X Right.
type Transform struct{ Left, Right Patch }

// A Corner is the place of a patch's first pixel in a plane.
type Corner = int32

func checkCorners(plane []float32, corners []Corner, stride int) {
	for _, c := range corners {
		_, _ = plane[c], plane[int(c)+(PatchSide-1)*(stride+1)]
	}
}

// Gather sets each patch of a group to the transform of the plane's patch at a corner.
func Gather(group []Patch, plane []float32, corners []Corner, stride int, t *Transform) {
	checkCorners(plane, corners, stride)
	active.gather(group[:len(corners)], plane, corners, stride, &t.Left, &t.Right)
}

func gatherPlain(group []Patch, plane []float32, corners []Corner, stride int, left, right *Patch) {
	var pixels, half Patch
	for i, c := range corners {
		for y := range pixels {
			pixels[y] = Row(plane[int(c)+y*stride:])
		}
		multiply(&half, left, &pixels)
		multiply(&group[i], &half, right)
	}
}

// Scatter adds the transform of each patch of a group, times a weight, to the plane's patch at a corner.
func Scatter(group []Patch, plane []float32, corners []Corner, stride int, t *Transform, weight float32) {
	checkCorners(plane, corners, stride)
	active.scatter(group[:len(corners)], plane, corners, stride, &t.Left, &t.Right, weight)
}

func scatterPlain(group []Patch, plane []float32, corners []Corner, stride int, left, right *Patch, weight float32) {
	var pixels, half Patch
	for i, c := range corners {
		multiply(&half, left, &group[i])
		multiply(&pixels, &half, right)
		for y := range pixels {
			row := (*Row)(plane[int(c)+y*stride:])
			for x, v := range &pixels[y] {
				row[x] += float32(v * weight)
			}
		}
	}
}

func multiply(product, a, b *Patch) {
	for y := range a {
		a0, a1, a2, a3, a4, a5, a6, a7 := a[y][0], a[y][1], a[y][2], a[y][3], a[y][4], a[y][5], a[y][6], a[y][7]
		row := &product[y]
		for x := range row {
			row[x] = float32(a0*b[0][x]) + float32(a1*b[1][x]) + float32(a2*b[2][x]) + float32(a3*b[3][x]) +
				float32(a4*b[4][x]) + float32(a5*b[5][x]) + float32(a6*b[6][x]) + float32(a7*b[7][x])
		}
	}
}

// AddOuter adds column[y] * row[x] to each element of a patch.
func AddOuter(sum *Patch, column, row *Row) { active.addOuter(sum, column, row) }

func addOuterPlain(sum *Patch, column, row *Row) {
	for y, c := range column {
		for x, r := range row {
			sum[y][x] += float32(c * r)
		}
	}
}
