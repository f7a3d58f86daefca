package navigation

import (
	"fmt"
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
)

var resetCauses = [...]string{
	nav.Moved:           "GNSS disagreed with the position for too long",
	nav.Diverged:        "the backup filter converged to a different attitude",
	nav.LostIMU:         "an IMU gap was too long to bridge",
	nav.HeadingStepped:  "the heading sensor jumped to a new value",
	nav.Misled:          "a faulty velocity input, now excluded, had corrupted the position",
	nav.VelocityStepped: "the only velocity input jumped to a new value",
	nav.OffsetStepped:   "the barometer's or the magnetometer's offset jumped",
	nav.PoseJumped:      "the pose input jumped to a new position",
	nav.HeadingLost:     "the heading was lost",
}

// resets counts each time that the position, the heading or the map was reinitialised.
type resets struct {
	count      int
	unmeasured string          // the cause of one that the next estimate will show
	last       string          // its size and cause
	ahead      []time.Duration // the times of those that the smoothed estimates have yet to reach
}

func (r *resets) upTo(t time.Duration) int {
	for len(r.ahead) > 0 && r.ahead[0] <= t {
		r.ahead = r.ahead[1:]
	}
	return r.count - len(r.ahead)
}

// Resets counts them through all restarts, and describes the last.
func (f *Filter) Resets() (count int, last string) { return f.resets.count, f.resets.last }

// countReset skips one that comes before the first estimate, since nobody can have seen it.
func (f *Filter) countReset(cause string) {
	if f.estimated {
		f.addReset(cause, -1)
		f.resets.unmeasured = cause
	}
}

func (f *Filter) addReset(cause string, source int) {
	f.resets.count++
	if f.config.OnCounted != nil {
		f.config.OnCounted(cause, source)
	}
}

// noteReset counts the navigator's own.
func (f *Filter) noteReset() {
	reset := f.navigator.LastReset()
	if reset.Count <= f.start.resets {
		return
	}
	for ; f.start.resets < reset.Count; f.start.resets++ {
		f.addReset(resetCauses[reset.Cause], reset.Source)
		if f.config.Journal != nil {
			f.resets.ahead = append(f.resets.ahead, reset.Time)
		} else {
			f.resets.unmeasured = resetCauses[reset.Cause]
		}
	}
	f.config.OnReset(reset)
	if reset.Cause == nav.LostIMU && f.recalled.Parking != nil {
		f.StartOver(resetCauses[nav.LostIMU]) // the gap may be no more than the clock being set after a boot
	}
}

// noteAnchoring counts the first fix or pose of a run, if the estimates before it have claimed a place.
func (f *Filter) noteAnchoring() {
	const leastWay = 0.5 // m; nearer to its start, a vehicle has made no use of a map that has no datum
	f.start.shifted = false
	hadNoDatum := horizontalSigma(&f.latest) < unplacedSigma && !f.start.given
	if f.start.given && !f.start.fromEstimate || hadNoDatum && f.latest.Position.Norm() > leastWay {
		f.countReset("the first fix or pose set the position")
	}
}

// measureReset tells of a reset once an estimate shows how far it has moved the output.
func (f *Filter) measureReset(e *nav.Estimate) {
	const longestStep = 1 // s for which the velocity says where the vehicle has gone
	r, before := &f.resets, &f.latest
	if r.unmeasured == "" {
		return
	}
	dt := min(max((e.Time-before.Time).Seconds(), 0), longestStep)
	expected := before.Position.Add(before.Attitude.Apply(before.Velocity).Scale(dt))
	turn := lie.Log(e.Attitude.Mul(before.Attitude.Mul(lie.Exp(before.TurnRate.Scale(dt))).T())).Norm()
	r.last = fmt.Sprintf("%.2f m and %.1f°, because %s", e.Position.Sub(expected).Norm(), turn*180/math.Pi, r.unmeasured)
	r.unmeasured = ""
	f.config.OnMessage(fmt.Sprintf("reset %d has moved the estimate by %s", r.count, r.last))
}
