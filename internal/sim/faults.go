package sim

import (
	"slices"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// Fault changes an event, or reports false to drop it. It may delay an arrival, but not advance it.
type Fault func(*Event) bool

// Between limits a fault to events that arrive in a span of seconds into the drive.
func (f Fault) Between(from, to float64) Fault {
	return func(e *Event) bool { return e.Arrival < At(from) || e.Arrival >= At(to) || f(e) }
}

// On limits a fault to some topics.
func (f Fault) On(topics ...string) Fault {
	return func(e *Event) bool { return !slices.Contains(topics, e.Topic) || f(e) }
}

// Edit changes every message of one type.
func Edit[M msgs.Message](edit func(M)) Fault {
	return func(e *Event) bool {
		if m, ok := e.Message.(M); ok {
			edit(m)
		}
		return true
	}
}

// Silence drops every message.
func Silence() Fault { return func(*Event) bool { return false } }

// Outage withholds GNSS for a span of seconds.
func Outage(from, to float64) Fault { return Silence().On(FixTopic, DopplerTopic).Between(from, to) }

// Late delays arrival, and leaves the stamps right.
func Late(seconds float64) Fault {
	return func(e *Event) bool {
		e.Arrival += duration(seconds)
		return true
	}
}

// ClockOffset adds to the stamps.
func ClockOffset(seconds float64) Fault {
	return Edit(func(m msgs.Stamped) { m.Head().Stamp = msgs.TimeAt(m.Head().Stamp.SinceEpoch() + duration(seconds)) })
}

// FalseFixes moves the fixes by an ENU offset.
func FalseFixes(offset lie.Vec3) Fault {
	return Edit(func(m *msgs.NavSatFix) { place(m, earth.Degrees(m.Latitude, m.Longitude, m.Altitude), offset) })
}

// Slip makes the wheels read high by a share of the speed, plus a constant.
func Slip(share, speed float64) Fault {
	return Edit(func(m *msgs.Odometry) { m.Twist.Linear.X += share*m.Twist.Linear.X + speed })
}

// Rename moves a topic.
func Rename(from, to string) Fault {
	return Fault(func(e *Event) bool {
		e.Topic = to
		return true
	}).On(from)
}
