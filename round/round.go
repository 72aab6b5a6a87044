// Package round turns a relaxed solution into a labeling.
package round
