package integrity

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
)

// climb is a run of measurements of one input that all put the vehicle higher than the estimate, or all lower.
type climb struct {
	sigmas       float64 // of the latest innovation
	first        float64 // the innovation with which the run began
	since        time.Duration
	latest, leap float64 // the latest innovation, and the largest step between two
}

// note takes in a record, of a source that may measure the height or its rate.
func (c *climb) note(source *aiding.Source, r *innovation.Record, now time.Duration) {
	const leastSigmas = 2
	miss, sigma := r.Innovation.Z, r.Sigma().Z
	if source.Measures == aiding.Height {
		miss, sigma = r.Innovation.X, r.Sigma().X
	} else if !source.TracksGround() {
		return
	}
	sigmas := miss / sigma
	if !(math.Abs(sigmas) > leastSigmas) {
		sigmas = 0
	}
	if sigmas*c.sigmas <= 0 {
		*c = climb{first: miss, since: now, latest: miss}
	}
	c.leap = max(c.leap, math.Abs(miss-c.latest))
	c.latest = miss
	c.sigmas = sigmas
}

// checkAccelerometer finds it at fault if the estimate's climb draws away from a velocity's with no jump, and its height
// from a second source the same way. Vibration that clips is rectified, and reads as less gravity.
func (m *Monitor) checkAccelerometer(velocity *source, now time.Duration) Decision {
	c := velocity.climb
	grown := math.Abs(c.latest - c.first)
	smooth := grown > 2*max(c.leap, math.Abs(c.first))
	if !smooth || c.sigmas*c.sigmas < innovation.HardLimit {
		return Decision{}
	}
	for i := range m.sources {
		if s := &m.sources[i]; s.present(now) && !s.GivesVelocity() && s.climb.sigmas*c.sigmas > 0 {
			velocity.climb = climb{}
			return Decision{Loosen: Loosening{Climb: grown, ClimbTime: (now - c.since).Seconds()}}
		}
	}
	return Decision{}
}
