package tomography

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
)

// Sums is the problem of Swoboda and Kolmogorov's section 3.2: a picture whose
// label numbers have given sums along rays.
type Sums struct {
	Width, Height int
	// Prior has a variable for each pixel, all with the same number of labels, and no terms.
	Prior *mrf.Model
	Rays  []Ray
}

// NewSums returns a problem with a penalty between the four neighbours of each pixel.
func NewSums(width, height, labels int, penalty mrf.Penalty, weight float64, rays []Ray) (*Sums, error) {
	g := &potts.Grid{Width: width, Height: height, Labels: labels, Data: potts.NoData{}, Penalty: penalty, Weight: weight}
	if err := g.Validate(); err != nil {
		return nil, err
	}
	s := &Sums{width, height, g.General(), rays}
	return s, s.Validate()
}

// maxSumLabels keeps the oracle's window, which grows with their square, small.
const maxSumLabels = 256

// Validate reports the first thing that is wrong with the problem.
func (s *Sums) Validate() error {
	switch m := s.Prior; {
	case m == nil || s.Width < 1 || s.Height < 1 || m.Variables() != s.Width*s.Height || len(m.Terms()) > 0:
		return inputErrorf("the prior needs one variable for each of %d x %d pixels, and no terms", s.Width, s.Height)
	case m.Offset(m.Variables()) != m.Variables()*m.MostLabels() || m.MostLabels() > maxSumLabels:
		return inputErrorf("all pixels must have the same number of labels, at most %d", maxSumLabels)
	}
	seen := make([]int, s.Width*s.Height)
	for r, ray := range s.Rays {
		for _, pixel := range ray.Pixels {
			if pixel < 0 || pixel >= len(seen) || seen[pixel] == r+1 {
				return inputErrorf("ray %d has pixel %d twice, or it is not one of the %d", r, pixel, len(seen))
			}
			seen[pixel] = r + 1
		}
		if len(ray.Pixels) == 0 || math.IsInf(mrf.Least(ray.Costs), 1) || math.Abs(float64(ray.Lowest)) > math.MaxInt32 {
			return inputErrorf("ray %d has no pixels, or allows no sum", r)
		}
		for _, cost := range ray.Costs {
			if err := mrf.CheckCost(cost); err != nil {
				return fmt.Errorf("ray %d: %w", r, err)
			}
		}
	}
	return nil
}

// SumsAlong returns the exact sums of a labeling in parallel rays at some angles,
// in degrees. Each pixel is in one ray per angle; at 45 degrees those are the diagonals.
func SumsAlong(labels mrf.Labeling, width int, angles []float64) (rays []Ray) {
	for _, angle := range angles {
		sin, cos := sinCos(angle)
		pitch, bins := max(math.Abs(sin), math.Abs(cos)), map[int]*Ray{}
		var order []int
		for pixel, label := range labels {
			const nudge = 1e-6 // settles ties the same way everywhere
			bin := int(math.Round((float64(float64(pixel%width)*cos)-float64(float64(pixel/width)*sin))/pitch + nudge))
			if bins[bin] == nil {
				bins[bin], order = new(ExactRay(nil, 0)), append(order, bin)
			}
			bins[bin].Pixels, bins[bin].Lowest = append(bins[bin].Pixels, pixel), bins[bin].Lowest+int(label)
		}
		for _, bin := range slices.Sorted(slices.Values(order)) {
			rays = append(rays, *bins[bin])
		}
	}
	return rays
}

// A Result is a reconstruction, and how good it is.
//
// If exact sums are not all met, Feasible is false and Energy leaves those rays out.
type Result struct {
	solve.Result
	// Picture holds each pixel's level.
	Picture *picture.Picture
	// Residual is, for exact sums, the total by which they are missed. For a scan
	// it is the root mean square of the difference from the data.
	Residual float64
	// Warnings say why the picture may be wrong.
	Warnings []string
}

// ReconstructSums finds a picture that meets the sums at a low cost. Sums that
// cannot be met are no error: the result is the nearest picture found, with a warning.
func ReconstructSums(ctx context.Context, sums *Sums, settings solve.Settings) (Result, error) {
	if err := sums.Validate(); err != nil {
		return Result{}, err
	}
	entries := 4 * sums.Prior.Variables()
	for _, ray := range sums.Rays {
		entries += len(ray.Pixels)
	}
	if err := memory.Check("these ray sums", float64(entries)*float64(150+64*sums.Prior.MostLabels()), settings.MaxMemory); err != nil {
		return Result{}, err
	}
	problem, err := newSumProblem(sums)
	if err != nil {
		return Result{}, err
	}
	solved, err := solve.Solve(ctx, problem, settings)
	if err != nil && !errors.Is(err, solve.ErrInfeasible) {
		return Result{}, err
	}
	result := Result{Result: solved, Picture: &picture.Picture{Width: sums.Width, Height: sums.Height, Channels: 1, Samples: picture.Slice[int32](solved.Labels)}}
	if solved.Feasible {
		return result, nil
	}
	missed, unmet := 0, 0
	if result.Energy, missed, unmet = problem.measure(solved.Labels); math.IsInf(result.Energy, 1) && err != nil {
		return result, err // the prior itself allows nothing
	}
	cause := "were not all met, though that may be possible"
	if err != nil {
		cause = "cannot all be met"
	}
	result.Residual = float64(missed)
	result.Warnings = []string{fmt.Sprintf("the sums %s: %d of %d rays are off, by %d in all", cause, unmet, len(sums.Rays), missed)}
	return result, nil
}

// A sumProblem is Sums as the solver sees it.
type sumProblem struct {
	*mrf.Model // the prior and the rays
	sums       *Sums
	labels     int
	graph      *mrf.Graph // of the prior
	links      [][]link   // the factors of each pixel
	through    [][]int32  // the rays of each pixel
}

func newSumProblem(sums *Sums) (*sumProblem, error) {
	p := &sumProblem{Model: sums.Prior.Clone(), sums: sums, labels: sums.Prior.MostLabels(), graph: mrf.NewGraph(sums.Prior)}
	p.through = make([][]int32, p.Variables())
	p.links = linksOf(p.graph)
	for r, ray := range sums.Rays {
		if err := p.AddTerm(&rayTerm{Ray: ray, labels: p.labels}); err != nil {
			return nil, err
		}
		for _, pixel := range ray.Pixels {
			p.through[pixel] = append(p.through[pixel], int32(r))
		}
	}
	return p, p.forbidUnreachable()
}

// allowed returns a pixel's lowest and highest label that is not forbidden.
func (p *sumProblem) allowed(pixel int) (low, high int) {
	costs := p.Unary(pixel)
	for high = len(costs) - 1; low < high && math.IsInf(costs[low], 1); {
		low++
	}
	for low < high && math.IsInf(costs[high], 1) {
		high--
	}
	return low, high
}

// forbidUnreachable forbids the labels with which a ray could not reach its sum.
// The multipliers would otherwise have to grow large to say so, which takes long.
func (p *sumProblem) forbidUnreachable() error {
	for changed := true; changed; {
		changed = false
		for _, ray := range p.sums.Rays {
			above, below := ray.Lowest+len(ray.Costs)-1, -ray.Lowest // the room at either end
			for _, pixel := range ray.Pixels {
				low, high := p.allowed(pixel)
				above, below = above-low, below+high
			}
			for i := 0; i < len(ray.Pixels) && min(above, below) >= 0; i++ {
				low, high := p.allowed(ray.Pixels[i])
				if high-low <= min(above, below) {
					continue
				}
				bars := make([]float64, p.labels)
				for k := range bars {
					if k > low+above || k < high-below {
						bars[k] = math.Inf(1)
					}
				}
				if err := p.Add(ray.Pixels[i:i+1], bars); err != nil {
					return err
				}
				changed = true
			}
		}
	}
	return nil
}

func (p *sumProblem) raySums(labels mrf.Labeling) []int {
	sums := make([]int, len(p.sums.Rays))
	for r, ray := range p.sums.Rays {
		for _, pixel := range ray.Pixels {
			sums[r] += int(labels[pixel])
		}
	}
	return sums
}

// measure returns a labeling's cost without the rays that it misses, by how much it misses them, and their number.
func (p *sumProblem) measure(labels mrf.Labeling) (energy float64, missed, rays int) {
	energy = p.sums.Prior.Energy(labels)
	for r, sum := range p.raySums(labels) {
		if miss := p.sums.Rays[r].miss(sum); miss > 0 {
			missed, rays = missed+miss, rays+1
		} else {
			energy += p.sums.Rays[r].cost(sum)
		}
	}
	return energy, missed, rays
}

// Violation implements solve.Repairer. The cost only breaks ties.
func (p *sumProblem) Violation(labels mrf.Labeling) float64 {
	energy, missed, _ := p.measure(labels)
	if math.IsInf(energy, 1) {
		return math.MaxFloat64
	}
	return float64(missed) + 1 + energy/(1+math.Abs(energy))/2
}

// Repair implements solve.Repairer.
func (p *sumProblem) Repair(labels mrf.Labeling) mrf.Labeling {
	s := newSearch(p, labels, 0)
	s.settle()
	return s.labels
}

// Lead implements solve.Leader. Message passing cannot start on this problem, and
// the bundle method is slow to, so the primal-dual method goes first.
func (p *sumProblem) Lead(run *solve.Run) error {
	settings, convex := run.Settings(), newConvexSums(p, run.Settings().Threads)
	run.Drive("primal-dual", convex, solve.Patience{Steps: 12, Gain: 6e-4})
	dual := convex.dual
	run.Drive("anneal", &sumRounding{convex: convex, seed: cmp.Or(settings.Seed, 1)}, solve.Patience{})
	if labels, _, bound := run.Best(); math.IsInf(bound, 1) || labels == nil {
		return nil
	}
	return run.SolveModel(p.Model, dual)
}
