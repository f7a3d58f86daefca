package integrity

import (
	"cmp"
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// freeze knows a hung receiver, which repeats one fix with fresh stamps.
type freeze struct {
	since   time.Duration // the fix has been repeated; zero if it has not
	speed   float64       // that the vehicle may have had since
	frozen  bool          // the repeats are being set aside
	moved   bool          // they have been for a while, so it has clearly moved
	resumed bool          // it has changed again, and has not been fused since
}

// rounding knows a receiver whose fixes repeat because they have few digits.
type rounding struct {
	last   lie.Vec3
	finest float64 // m; the least level step between two fixes that differ
}

func (r *rounding) note(fix lie.Vec3) {
	const leastStep = 1e-3 // m; a change of the height alone gives less
	step := fix.Sub(r.last).Cross(earth.Up(fix)).Norm()
	if r.last != (lie.Vec3{}) && step > leastStep {
		r.finest = min(cmp.Or(r.finest, step), step)
	}
	r.last = fix
}

// explains reports whether the vehicle may have gone some metres and still be on the same fix.
func (r *rounding) explains(metres float64, fix *aiding.Measurement) bool {
	const (
		coarsest = 1.0 // m; of degrees in single precision, or with five decimals
		finest   = 0.1 // m; a finer step is the receiver's noise
		steps    = 3   // since the grid is coarser on its other axis, and its cells have diagonals
	)
	return r.finest > finest && r.finest < min(coarsest, math.Sqrt(fix.Covariance.X.X)) && metres < steps*r.finest
}

// Frozen reports whether a measurement repeats the one before while the vehicle moves, as when a receiver hangs or a localiser loses track.
func (m *Monitor) Frozen(b *bank.Bank, measurement *aiding.Measurement) (is bool) {
	s := &m.sources[measurement.Input]
	switch measures := measurement.Source.Measures; {
	case !m.gating:
	case measures == aiding.Position:
		is = m.fixIsFrozen(b, s, measurement)
	case measures == aiding.GroundVelocity:
		is = measurement.Repeat && m.receiverHangs()
	case measures == aiding.Pose:
		is = measurement.Repeat && b.MotionNow().Moves()
	}
	if is && s.state != excluded {
		s.state = frozen
	}
	return is
}

// receiverHangs is of the first one, which gives the velocity.
func (m *Monitor) receiverHangs() bool {
	for i := range m.sources {
		if s := &m.sources[i]; s.Source == aiding.Receivers[0] {
			return s.receiver.freeze.frozen
		}
	}
	return false
}

// fixIsFrozen believes a receiver that holds its fix while the vehicle stands.
func (m *Monitor) fixIsFrozen(b *bank.Bank, s *source, fix *aiding.Measurement) bool {
	const (
		movingSigmas    = 4           // by which the speed must stand clear of zero
		settling        = time.Second // by which the estimate of a speed may lag a stop
		plausibleSigmas = 3           // within which the vehicle may be standing at the fix after all
	)
	f, rounding, now := &s.receiver.freeze, &s.receiver.rounding, b.Now.Time
	switch {
	case !fix.Repeat:
		*f = freeze{resumed: f.resumed || f.since != 0 && now-f.since > settling}
		rounding.note(fix.Value)
		return false
	case f.since == 0:
		f.since = now
	}
	motion := b.MotionNow()
	f.speed = max(f.speed, motion.Speed)
	moves := motion.Noise.Speed > 0 && motion.Speed > movingSigmas*motion.Noise.Speed && !m.situation.Stopped
	// Once the fixes have stopped changing, a speed that the IMU alone gives may be its own error.
	witnessed := now == f.since || m.velocityFits(now) || m.lead >= 0 && !m.Leads(fix.Input)
	switch {
	case moves && witnessed && !rounding.explains(f.speed*(now-f.since).Seconds(), fix):
		f.frozen = true
	case f.frozen && motion.Speed < plausibleSigmas*motion.Noise.Speed:
		point := b.Layout.Mount().Point(&b.Best().State, fix.LeverAt(&b.Layout, &b.Best().State))
		antenna, _ := point.Position()
		f.frozen = antenna.Sub(fix.Value).Norm() > plausibleSigmas*states.TotalSigma(b.Best(), ins.Position)
	}
	f.moved = f.moved || f.frozen && now-f.since > settling
	return f.frozen
}

// travel returns the metres that the vehicle may have gone since its fix began to repeat.
func (f *freeze) travel(b *bank.Bank, stopped bool) float64 {
	if f.since == 0 || stopped && !f.moved {
		return 0
	}
	return (f.speed + b.MotionNow().Noise.Speed) * (b.Now.Time - f.since).Seconds()
}
