package integrity

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
)

// DisownsHeading reports whether a heading sensor has taken back what it said at first: it has turned out to be erratic, or has kept
// to a new answer. The gyro then shows that one of the two answers is wrong, but not which. A dual antenna is more often wrong at first.
func (m *Monitor) DisownsHeading(heading *aiding.Measurement, r *innovation.Record, now time.Duration) bool {
	const (
		erratic      = 0.5 // rad, of the innovation's sigma; a course does that at rest
		steadySigmas = 6
		share        = 5 // the new answer must last a fifth as long as the old one did
	)
	h := &m.inputs[heading.Input]
	switch {
	case !m.config.Gating || heading.Source.Measures != aiding.Yaw || heading.Source.Magnetic:
		return false
	case r.Sigma().X > max(erratic, 2*math.Sqrt(heading.Covariance.X.X)):
		return true
	case !h.rejecting:
		return false
	case math.Abs(math.Remainder(r.Innovation.X-h.first.X, 2*math.Pi)) > steadySigmas*r.Sigma().X:
		h.since = now
		h.first = r.Innovation
	}
	if now-h.since <= max(h.agreed/share, driftTimeout) {
		return false
	}
	m.NoteReset(HeadingStepped, now, math.Abs(r.Innovation.X))
	h.agreed = now - h.since
	h.since = now
	return true
}
