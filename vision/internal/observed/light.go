package observed

// Light is how unevenly a piece was lit. A level shows as level + Field*(Gain*level + Offset).
type Light struct {
	// Field has a number for each voxel, or is nil under even light.
	Field        []float32
	Gain, Offset float64
}

// Shade returns the value that a level has at a pixel.
func (l *Light) Shade(level float64, pixel int) float64 {
	if l.Field == nil {
		return level
	}
	return level + float64(float64(l.Field[pixel])*(float64(l.Gain*level)+l.Offset))
}

// Unshade is the inverse of Shade.
func (l *Light) Unshade(value float64, pixel int) float64 {
	if l.Field == nil {
		return value
	}
	return (value - float64(float64(l.Field[pixel])*l.Offset)) / l.Contrast(pixel)
}

// Contrast returns the factor on differences between levels at a pixel.
func (l *Light) Contrast(pixel int) float64 {
	if l.Field == nil {
		return 1
	}
	return 1 + float64(float64(l.Field[pixel])*l.Gain)
}
