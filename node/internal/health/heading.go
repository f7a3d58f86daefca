package health

import (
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
	way     float64       // m
	moving  time.Duration // about for how long it has
	movedAt time.Duration // as elapsed time
	warned  bool
}

// checkHeading notes a vehicle that moves without finding its heading, and warns if that goes on.
func (m *Monitor) checkHeading() {
	const (
		leastMove = 2 // m
		sigmas    = 3
		slowest   = 10 * time.Second // the most that one move counts for, since the vehicle may have stood for the rest
		patience  = 5 * time.Minute  // a boat with ordinary fixes can need a few
	)
	f, s := m.config.Filter, &m.search
	if f.Phase() != nav.Aligning {
		*s = headingSearch{}
		return
	}
	position, sigma := f.Place()
	position.Z = 0
	if !s.begun || !f.Anchored() {
		*s = headingSearch{begun: f.Anchored(), place: position}
		s.movedAt = m.elapsed()
	}
	move := position.Sub(s.place).Norm()
	if move < leastMove+sigmas*sigma {
		return
	}
	s.place, s.way = position, s.way+move
	s.moving += min(m.elapsed()-s.movedAt, slowest)
	s.movedAt = m.elapsed()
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
