package integrity

import (
	"math"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

func (m *Monitor) reviewVelocity(b *bank.Bank, inputs *aiding.Inputs, measurement *aiding.Measurement, r *innovation.Record, before *Prediction) {
	const (
		shortestPeriod = 0.2 // s; the errors of faster measurements are not independent
		longestPeriod  = 1.0 // s; a longer one was an outage
		leastSlow      = 0.7 // of the white noise; a lasting error below this is no failure
		turningSigmas  = 3   // by which the wheels' speed must stand clear of zero
	)
	h, now, errors := &m.inputs[measurement.Input], b.Now.Time, &before.Errors
	if measurement.Source.Carries {
		m.wheelsTurn = measurement.Value.Norm() > turningSigmas*errors.White.X
	}
	period := min(max(h.period.Seconds(), shortestPeriod), longestPeriod)
	h.parity.note(velocityOffset(b, measurement, errors.SlowValue.Sub(r.Innovation)))
	timing := math.Hypot(b.Layout.Slot(measurement.Source.Delay).Sigma(b.Best()), b.Layout.Slot(aiding.FixDelay).Sigma(b.Best()))
	h.parity.noteSpeed(b.Best().Velocity.Norm(), timing)
	h.parity.sigma = max(errors.Slow.X, leastSlow*errors.White.X)
	h.parity.density = math.Hypot(errors.White.X, b.MotionNow().Noise.Speed) * math.Sqrt(period)
	if m.config.Gating {
		m.checkAccelerometer(b, h)
	}
	if h.aside && now-max(m.track.time, h.missedGate) > velocityTimeout {
		h.aside = false // with no fixes to try it against, fitting the filter must do
	}
	if h.rejecting && !h.aside && m.config.Gating && now-h.since > velocityTimeout && m.unaided(now) {
		// With nothing to side with the IMU, a sensor that cannot drift is the better guess.
		for f := range b.Filters {
			inputs.ResetTo(b, f, measurement)
		}
		h.accept(r)
	}
}

// velocityOffset turns a measurement's offset from the filter's velocity into ENU.
func velocityOffset(b *bank.Bank, m *aiding.Measurement, offset lie.Vec3) lie.Vec3 {
	if !m.Source.InBody {
		return offset
	}
	attitude := b.Attitude()
	offset = m.Axes.Apply(offset)
	if m.Source.Carries && !m.Measured[1] {
		// What wheels do not measure, they take for zero.
		slide := attitude.ApplyT(b.Best().Velocity)
		offset = offset.Sub(lie.Vec3{Y: slide.Y, Z: slide.Z})
	}
	return states.ENU(b.Best().Position).ApplyT(attitude.Apply(offset))
}

// unaided reports whether neither a fix nor a velocity is being fused.
func (m *Monitor) unaided(now time.Duration) bool {
	return !m.velocityFits(now) && now-m.lastFix > velocityTimeout
}

// velocityFits reports whether something that shows the velocity is being fused, other than the fixes.
func (m *Monitor) velocityFits(now time.Duration) bool { return m.twistFits(now) || m.poses.fit(now) }

func (m *Monitor) twistFits(now time.Duration) bool {
	return slices.ContainsFunc(m.inputs, func(h history) bool { return h.givesVelocity(now) && !h.rejecting })
}
