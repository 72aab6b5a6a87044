package kernel

// Hadamard applies the Walsh-Hadamard transform across a group, whose length is a power
// of two. It does not normalise: done twice, it multiplies the group by its length.
func Hadamard(group []Patch) {
	if len(group)&(len(group)-1) != 0 {
		panic("kernel: the length of a group is not a power of two")
	}
	for apart := 1; apart < len(group); apart *= 2 {
		active.butterflies(group, apart)
	}
}

func butterfliesPlain(group []Patch, apart int) {
	for i := range group {
		if i&apart != 0 {
			continue
		}
		for y := range PatchSide {
			a, b := &group[i][y], &group[i+apart][y]
			for x := range a {
				a[x], b[x] = a[x]+b[x], a[x]-b[x]
			}
		}
	}
}

// Threshold clears the coefficients whose square is not above factor times
// their variance. It returns the sum of the variances of the others.
func Threshold(group, variances []Patch, factor float32) float32 {
	return total(active.threshold(group, variances[:len(group)], factor))
}

func thresholdPlain(group, variances []Patch, factor float32) (sums Row) {
	for i := range group {
		for y := range PatchSide {
			row := &group[i][y]
			for x, v := range &variances[i][y] {
				if row[x]*row[x] > factor*v {
					sums[x] += v
				} else {
					row[x] = 0
				}
			}
		}
	}
	return sums
}

// Wiener multiplies each coefficient by the gain p² / (p² + factor * variance), where p is the pilot's.
// It returns the sum of the variances that are left, which are those before times the gain squared.
func Wiener(group, pilot, variances []Patch, factor float32) float32 {
	return total(active.wiener(group, pilot[:len(group)], variances[:len(group)], factor))
}

func wienerPlain(group, pilot, variances []Patch, factor float32) (sums Row) {
	for i := range group {
		for y := range PatchSide {
			row, p := &group[i][y], &pilot[i][y]
			for x, v := range &variances[i][y] {
				power := float32(p[x] * p[x])
				gain := power / (power + float32(factor*v))
				row[x] *= gain
				sums[x] += float32(gain * gain * v)
			}
		}
	}
	return sums
}

func total(r Row) (sum float32) {
	for _, v := range r {
		sum += v
	}
	return sum
}
