package integrity

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
)

// patience is how long each quantity must be rejected at the least, before it is believed.
var patience = [...]time.Duration{
	aiding.Position:       outage,           // outlasts a passing reflection
	aiding.GroundVelocity: 10 * time.Second, // outlasts a skid
	aiding.BodyVelocity:   10 * time.Second,
	aiding.WheelVelocity:  10 * time.Second,
	aiding.Yaw:            outage,
	aiding.Field:          10 * time.Second, // outlasts a passing magnet
	aiding.Height:         outage,           // outlasts a gust, or a door
	aiding.Pose:           0,                // a localiser that jumps has relocalised
}

const (
	// slideTimeout is for fixes that the estimate has drawn away from with no jump and no outage, which is its own doing.
	slideTimeout = time.Second
	// longestTimeout outlasts a receiver's false fixes after an outage.
	longestTimeout = 30 * time.Second
	// longestParked takes its place for a vehicle that stands, since reflections last for as long as it does.
	longestParked = 5 * time.Minute
)

// timeout returns how long a source must be rejected before the estimate is reset to it. It weighs the source's jump against what holds the estimate.
func (m *Monitor) timeout(s *source, now time.Duration) time.Duration {
	const (
		// headingHold is small, since a dual antenna is more often wrong at first than later.
		headingHold = 0.2
		fullJump    = 1 // m, from which a jump is held against the fixes in full
	)
	switch jump := s.receiver.jump; {
	case s.Measures == aiding.Yaw:
		return s.wait(0, headingHold, longestParked)
	case s.Measures != aiding.Position:
		return s.wait(0, 0, longestTimeout)
	case m.parked:
		return s.wait(jump, 1, longestParked)
	case s.receiver.track.jumped < s.since-recent && s.used > s.since-recent:
		return slideTimeout
	case m.velocityFits(now):
		return s.wait(jump, min(jump/fullJump, 1), longestTimeout)
	case s.receiver.drifted > jump:
		return s.wait(0, 0, longestTimeout) // holding out has cost as much as following false fixes would
	default:
		return s.wait(jump, 0, longestTimeout)
	}
}

// wait is the source's patience, plus a second for each metre of its jump. If something holds the
// estimate meanwhile, then that share of the time for which the source used to agree with it is added.
func (s *source) wait(jump, hold float64, longest time.Duration) time.Duration {
	const driftRate = 1 // m/s; of an IMU that is on its own for half a minute
	return min(patience[s.Measures]+imu.Seconds(jump/driftRate+hold*s.support.Seconds()), longest)
}
