package sensor

import (
	"cmp"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
)

// latchedPose is a first pose in the map that no other has followed. AMCL sends one only once the vehicle
// has moved, so that of a parked vehicle can be minutes old and still true.
type latchedPose struct {
	waits       bool
	measurement nav.Measurement
	place       lie.Vec3      // of the sensor, in the base frame
	offered     time.Duration // when it last was, on the IMU's clock
}

// offerLatched places a filter that has no place by the latched pose, as of an IMU sample's time.
func (p *pose) offerLatched(t time.Duration) {
	const (
		patience = 500 * time.Millisecond // for a second pose, which would show a stream
		mostWay  = 0.5                    // m
	)
	l := &p.latched
	if !l.waits {
		return
	}
	position := p.filter.Position()
	if p.filter.Anchored() {
		if p.Fit.Latest.Verdict == nav.Used && p.Unused() < patience {
			p.positionAtLast = position // the jump to the pose is no motion
		}
		return
	}
	first := l.offered == 0
	l.offered = cmp.Or(l.offered, t)
	due := t-l.offered >= patience || first && t-p.time > nav.History
	unmoved := min(position.Norm(), position.Sub(l.measurement.Value).Norm()) < mostWay
	if !due || !unmoved || l.measurement.Frame != p.frame.inMap {
		return
	}
	l.offered = t
	p.Used, p.Rejected = 0, map[string]int{} // its one message is counted again
	m := l.measurement
	m.Source, m.Time, m.Lever = p.source, t, p.filter.LeverArm(l.place)
	p.filter.Add(m)
}
