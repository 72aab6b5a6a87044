package noise

// A Model is the noise of one channel, as a camera's data sheet would give it.
type Model struct {
	// Sigma is the deviation of a value that is not above Dark.
	Sigma float64
	// Photon is what one photon adds to a value, and so to its variance. It is 0 if the noise is even.
	Photon float64
	// Dark is the value without light.
	Dark float64
	// Correlation is that of the noise with the next pixel's. At a distance d it is that to the power d².
	Correlation Correlation
}

// A Correlation has a coefficient from 0 to below 1 along rows (X), and one along columns (Y).
type Correlation struct{ X, Y float64 }

// Variance returns that of the values around a mean.
func (m Model) Variance(mean float64) float64 {
	return float64(m.Sigma*m.Sigma) + float64(m.Photon*max(mean-m.Dark, 0))
}
