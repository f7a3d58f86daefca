package vehicle

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// The states of a sideslip filter.
const (
	courseOffset = iota // rad from the gyro's heading to the direction of travel
	slipByTurn          // m; the IMU lies ahead of the pivot, or behind
	slipByForce         // s; tyres creep in a turn, and a course that comes late looks the same
	currentEast         // in the sigmas of a usual current
	currentNorth
	slipStates
)

// sideslip is a small Kalman filter that compares the course with the gyro's heading, so it needs no true heading.
// A vehicle on wheels keeps one angle between the two. What floats or flies is carried off by a current or
// a wind, so its angle changes as it turns.
type sideslip struct {
	started             bool
	leftmost, rightmost float64 // of the headings that it has seen
	x                   [slipStates]float64
	p                   [slipStates][slipStates]float64
}

// glide is the motion at a tick.
type glide struct {
	velocity          lie.Vec3 // level, in ENU
	variance          float64  // of that, on each axis
	heading, turnRate float64  // by the gyro alone
}

func (s *sideslip) start(g *glide) {
	*s = sideslip{started: true, leftmost: g.heading, rightmost: g.heading}
	s.x[courseOffset] = math.Atan2(g.velocity.Y, g.velocity.X) - g.heading
	for i, sigma := range [slipStates]float64{courseOffset: 10, slipByTurn: 1, slipByForce: 0.3, currentEast: 1, currentNorth: 1} {
		s.p[i][i] = sigma * sigma
	}
}

// age lets the gyro's heading drift by a variance, and the current change over some seconds.
func (s *sideslip) age(variance, seconds float64) {
	const currentTime = 5000.0 // s
	s.p[courseOffset][courseOffset] += variance
	for _, i := range [...]int{currentEast, currentNorth} {
		s.p[i][i] += 2 * seconds / currentTime * (1 - s.p[i][i])
	}
}

// update fuses a sideways speed of zero, and returns how many sigmas it was from the prediction.
func (s *sideslip) update(g *glide) (sigmas float64) {
	const (
		usualCurrent    = 0.3   // m/s, as a sigma
		currentPerSpeed = 0.035 // since the harm is in the angle
		wobble          = 0.01  // rad of sideslip that come and go on any road
		errorTicks      = 10    // for which an error of the velocity lasts
	)
	sin, cos := math.Sincos(g.heading + s.x[courseOffset])
	forward, sideways := cos*g.velocity.X+sin*g.velocity.Y, cos*g.velocity.Y-sin*g.velocity.X
	current := usualCurrent + currentPerSpeed*math.Abs(forward)
	h := [slipStates]float64{forward, g.turnRate, forward * g.turnRate, -sin * current, cos * current}
	noise := g.variance + leastSlip*leastSlip + wobble*wobble*forward*forward
	var ph [slipStates]float64
	var predicted float64 // variance
	for i := range h {
		for j := range h {
			ph[i] += s.p[i][j] * h[j]
		}
		predicted += h[i] * ph[i]
		if i != courseOffset {
			sideways -= h[i] * s.x[i]
		}
	}
	total := predicted + errorTicks*noise
	for i := range h {
		s.x[i] += ph[i] / total * sideways
		for j := range h {
			s.p[i][j] -= ph[i] * ph[j] / total
		}
	}
	s.leftmost = max(s.leftmost, g.heading)
	s.rightmost = min(s.rightmost, g.heading)
	return math.Abs(sideways) / math.Sqrt(predicted+noise)
}

// hasTurned reports whether the headings so far would have shown a current from any side.
func (s *sideslip) hasTurned() bool {
	const least = 1.0 // rad
	return s.leftmost-s.rightmost > least
}

// evidence is the log Bayes factor of no current against a usual one, by the Savage-Dickey ratio.
func (s *sideslip) evidence() float64 {
	const none = 0.08 // of a usual current; a slope makes wheels creep by this much
	if !s.started {
		return 0
	}
	east, north := s.x[currentEast], s.x[currentNorth]
	ee, en, nn := s.p[currentEast][currentEast]+none*none, s.p[currentEast][currentNorth], s.p[currentNorth][currentNorth]+none*none
	determinant := ee*nn - en*en
	return -(math.Log(determinant) + (nn*east*east-2*en*east*north+ee*north*north)/determinant) / 2
}
