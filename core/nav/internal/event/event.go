// Package event names the resets of the estimate. It imports no other part.
package event

import "time"

// Cause is why the estimate was reset. The values are those of nav.Cause, which describes them.
type Cause int

// The causes. Zero stands for no reset.
const (
	Moved Cause = iota + 1
	Diverged
	LostIMU
	HeadingStepped
	Misled
	VelocityStepped
	OffsetStepped
	PoseJumped
	HeadingLost
)

// NoSource is the Source of a reset that no one measurement brought about.
const NoSource = -1

// Reset describes a reset, as nav.Reset does.
type Reset struct {
	Count  int
	Cause  Cause
	Time   time.Duration
	Size   float64
	Source int
}
