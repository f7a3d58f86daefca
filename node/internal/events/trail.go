package events

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Place is where the base frame was.
type Place struct {
	Known, OnEarth      bool
	Position            lie.Vec3 // in the map
	Latitude, Longitude float64  // degrees
}

type waypoint struct {
	at time.Duration // as elapsed time
	Place
}

// trail remembers where the vehicle has been, since a fault is often noticed well after its onset.
type trail struct {
	latest waypoint
	ring   [256]waypoint // two minutes, which is more than any input's timeout
	count  int
}

func (t *trail) add(w waypoint) {
	const spacing = 500 * time.Millisecond
	t.latest = w
	if t.count == 0 || w.at-t.ring[(t.count-1)%len(t.ring)].at >= spacing {
		t.ring[t.count%len(t.ring)] = w
		t.count++
	}
}

// at returns the place at an elapsed time, or the nearest that is remembered.
func (t *trail) at(elapsed time.Duration) Place {
	after := t.latest
	for i := t.count - 1; i >= max(t.count-len(t.ring), 0) && after.at > elapsed; i-- {
		before := t.ring[i%len(t.ring)]
		if before.at <= elapsed && before.OnEarth == after.OnEarth {
			share := float64(elapsed-before.at) / float64(after.at-before.at)
			before.Position = before.Position.Add(after.Position.Sub(before.Position).Scale(share))
		}
		after = before
	}
	return after.Place
}
