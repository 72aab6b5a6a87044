// Package mrf holds the words that solvers and front-ends share: a problem and
// its labelings, a model made of factors and terms, and the model's dual.
//
// Lower cost is better. A cost of +Inf forbids what it is attached to.
package mrf

import "errors"

// A Labeling gives each variable a label, counted from 0.
type Labeling []int32

// A Problem is an energy to be minimised.
type Problem interface {
	// Energy returns the cost of a labeling, or +Inf if it is not feasible.
	Energy(Labeling) float64
	// Integral reports whether every finite energy is certain to be an integer.
	Integral() bool
	// General states the same problem as a model that any solver can read,
	// or returns nil if there is none.
	General() *Model
}

// An Iterate is what a method has after one step.
type Iterate struct {
	// Bound is a lower bound on every labeling's energy, or -Inf.
	Bound float64
	// Labels is a candidate, or nil. The method must not change it afterwards.
	Labels Labeling
	// Done means that further steps would change nothing.
	Done bool
	// Inner counts the inner iterations of this step, where a method has them.
	Inner int
	// A and B are the bundle method's gap quantities. Both are zero exactly at
	// the optimum of the relaxation.
	A, B float64
}

// ErrInvalid is wrapped by every error about a model's contents.
var ErrInvalid = errors.New("invalid model")
