package potts

// Data gives the cost of each label at each pixel. Pixels are numbered row by
// row. Costs must pass mrf.CheckCost, and both methods must be safe for
// concurrent use.
type Data interface {
	// Costs stores the cost of label k at pixels[i] in costs[k*len(pixels)+i].
	Costs(pixels []int32, costs []float64)
	// Sum returns the total cost of consecutive pixels with the given labels.
	Sum(first int, labels []int32) float64
}

// Parabolic is Data that may cost Curvature() * (label - vertex)^2, with a vertex for
// each pixel. With a convex penalty, such a grid needs no memory per label.
type Parabolic interface {
	Data
	// Curvature is 0 if the costs are no parabolas after all.
	Curvature() float64
	// Vertices stores those of consecutive pixels, and NaN for a pixel that costs nothing.
	Vertices(dst []float64, first int)
}

// NoData is Data that costs nothing, for a grid that is only a prior.
type NoData struct{}

// Costs implements Data.
func (NoData) Costs(_ []int32, costs []float64) { clear(costs) }

// Sum implements Data.
func (NoData) Sum(int, []int32) float64 { return 0 }
