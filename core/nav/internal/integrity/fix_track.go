package integrity

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
)

// fixTrack follows the fixes, used or not, from one to the next.
type fixTrack struct {
	time      time.Duration
	place     lie.Vec3      // of the IMU by the latest fix, in ECEF
	travelled lie.Vec3      // the filter's own, then
	drift     lie.Vec3      // m/s at which the latest step left the filter's velocity
	white     float64       // sigma of that fix
	jumped    time.Duration // when a step last did not follow from the one before
}

// modeRatio is the change of noise that shows another mode of the receiver, as from RTK to float.
const modeRatio = 3

func horizontal(v lie.Vec3) lie.Vec3 { return lie.Vec3{X: v.X, Y: v.Y} }

// follow returns the step to a fix. It reports false for a jump, or after a silence.
func (t *fixTrack) follow(b *bank.Bank, m *aiding.Measurement, place lie.Vec3, errors *aiding.Errors) (fixStep, bool) {
	const jumpSigmas = 5
	step := fixStep{
		measured:  horizontal(m.Axes.ApplyT(place.Sub(t.place))),
		predicted: horizontal(m.Axes.ApplyT(b.Travelled.Sub(t.travelled))),
		duration:  (b.Now.Time - t.time).Seconds(),
		white:     max(errors.White.X, errors.White.Y),
		wander:    2 * max(errors.Slow.X*errors.Slow.X, errors.Slow.Y*errors.Slow.Y) / errors.SlowTime,
	}
	miss := step.measured.Sub(step.predicted)
	unsure := b.MotionNow().Noise.Speed * step.duration
	limit := jumpSigmas * math.Sqrt(2*step.white*step.white+step.wander*step.duration+unsure*unsure)
	// A receiver that changes its mode changes its error at once. Its first fix counts as such a change.
	changedMode := max(step.white, t.white) > modeRatio*min(step.white, t.white)
	jumped := min(miss.Norm(), miss.Sub(t.drift.Scale(step.duration)).Norm()) > limit
	continuous := step.duration > 0 && step.duration < recent.Seconds()

	t.time = b.Now.Time
	t.place = place
	t.travelled = b.Travelled
	t.white = step.white
	t.drift = lie.Vec3{}
	if continuous {
		t.drift = miss.Scale(1 / step.duration)
	}
	if jumped && continuous || changedMode {
		t.jumped = t.time
	}
	return step, continuous && !jumped && !changedMode
}
