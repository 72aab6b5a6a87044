package kernel

// Distances compares a strip of a plane, PatchSide rows high and so many columns wide, with those at
// each place of a square window. The slices start at the strip and at the window's first place.
// The table gets the sums of squared differences. The window's side is a multiple of PatchSide.
func Distances(table, strip, window []float32, stride, columns, side int) {
	if side <= 0 || side%PatchSide != 0 || columns <= 0 {
		panic("kernel: a window or strip has the wrong size")
	}
	last := (PatchSide-1)*stride + columns - 1
	_, _, _ = table[side*side-1], strip[last], window[last+(side-1)*(stride+1)]
	active.distances(table, strip, window, stride, columns, side)
}

func distancesPlain(table, strip, window []float32, stride, columns, side int) {
	for y := range side {
		for x := 0; x < side; x += PatchSide {
			var s0, s1, s2, s3, s4, s5, s6, s7 float32
			for row := range PatchSide {
				others := window[(y+row)*stride+x:]
				for column, v := range strip[row*stride:][:columns] {
					o := (*Row)(others[column:])
					s0, s1, s2, s3 = s0+squared(v-o[0]), s1+squared(v-o[1]), s2+squared(v-o[2]), s3+squared(v-o[3])
					s4, s5, s6, s7 = s4+squared(v-o[4]), s5+squared(v-o[5]), s6+squared(v-o[6]), s7+squared(v-o[7])
				}
			}
			*(*Row)(table[y*side+x:]) = Row{s0, s1, s2, s3, s4, s5, s6, s7}
		}
	}
}

func squared(v float32) float32 { return float32(v * v) }

// AtMost sets bit i%8 of marks[i/8] to whether values[i] is at most a limit. The values fill whole bytes.
func AtMost(marks []byte, values []float32, limit float32) {
	active.atMost(marks, values[:8*len(marks)], limit)
}

func atMostPlain(marks []byte, values []float32, limit float32) {
	clear(marks)
	for i, v := range values {
		if v <= limit {
			marks[i/8] |= 1 << (i % 8)
		}
	}
}
