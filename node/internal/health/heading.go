package health

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
)

var noHeading = finding.Problem{
	Code:    "no-heading",
	Cause:   "the vehicle has moved %.0f m, and the heading is still not known",
	Cure:    "drive on with some turns and changes of speed; if it has wheels, set motion_model to wheeled",
	Symptom: true,
}

// headingSearch follows a vehicle whose heading is not known.
type headingSearch struct {
	begun   bool
	place   lie.Vec3      // where it last was seen to move to
	driven  float64       // m since then, by its speed
	way     float64       // m in all
	moving  time.Duration // about for how long it has
	movedAt time.Duration // as elapsed time
	warned  bool
}

// follow takes each second's estimate, and reports whether its place or its speed shows a move.
func (s *headingSearch) follow(e *nav.Estimate, now time.Duration) (moved bool) {
	const (
		leastMove = 10 // m
		sigmas    = 3
		slowest   = 30 * time.Second // the most that one move counts for, since the vehicle may have stood for the rest
	)
	place := lie.Vec3{X: e.Position.X, Y: e.Position.Y}
	if !s.begun {
		*s = headingSearch{begun: true, place: place, movedAt: now}
	}
	if speed := math.Abs(e.Velocity.X); speed > sigmas*math.Sqrt(e.Twist.Linear.X.X) {
		s.driven += speed
	}
	move := s.driven
	if distance := place.Sub(s.place).Norm(); distance > sigmas*math.Sqrt(e.Pose.Linear.X.X+e.Pose.Linear.Y.Y) {
		move = max(move, distance)
	}
	if move < leastMove {
		return false
	}
	s.way += move
	s.moving += min(now-s.movedAt, slowest)
	s.place, s.driven, s.movedAt = place, 0, now
	return true
}

// checkHeading notes a vehicle that moves without finding its heading, and warns if that goes on.
func (m *Monitor) checkHeading() {
	const patience = 5 * time.Minute // a boat with ordinary fixes can need a few
	f, s := m.config.Filter, &m.search
	if f.Phase() != nav.Aligning || !f.Anchored() {
		*s = headingSearch{}
		return
	}
	if e := f.Present(); !s.follow(&e, m.elapsed()) {
		return
	}
	problem := noHeading.While(func() bool { return f.Phase() == nav.Aligning })
	if s.moving > patience {
		problem.Level = finding.Warning
		if !s.warned {
			m.config.IMU.Withdraw(problem) // so that the warning is logged
		}
		s.warned = true
	}
	m.config.IMU.Report(problem, s.way)
}
