package sim

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// playback is a Motion, moved to start at the origin and turned to start at a heading.
type playback struct {
	*Motion
	turn lie.Mat3
}

func newPlayback(m *Motion, heading float64) playback {
	return playback{m, lie.FromRPY(lie.Vec3{Z: heading - m.rows[0].attitude.RPY().Z})}
}

func (p playback) seconds() float64 { return p.Duration() }

// straddle returns the first of the two entries of a list that a fractional index lies between, and how far on it lies.
func straddle(index float64, count int) (first int, share float64) {
	first = min(max(int(index), 0), count-2)
	return first, min(max(index-float64(first), 0), 1)
}

func blend(a, b lie.Vec3, share float64) lie.Vec3 { return a.Add(b.Sub(a).Scale(share)) }

func (p playback) around(t float64) (before, after *row, share float64) {
	i, share := straddle(t/rowSpacing, len(p.rows))
	return &p.rows[i], &p.rows[i+1], share
}

func (p playback) motion(t float64) motion {
	a, b, share := p.around(t)
	attitude := a.attitude.Mul(lie.Exp(lie.Log(a.attitude.T().Mul(b.attitude)).Scale(share)))
	return motion{p.turn.Mul(attitude), p.turn.Apply(blend(a.velocity, b.velocity, share)), blend(a.gyro, b.gyro, share)}
}

func (p playback) position(t float64) lie.Vec3 {
	a, b, share := p.around(t)
	return p.turn.Apply(blend(a.position, b.position, share).Sub(p.rows[0].position))
}

// inertial weighs each row by its share of the period. Picking rows would alias the shaking.
// The rows are of the vehicle's own place for the IMU, whatever the lever.
func (p playback) inertial(t, period float64, _ lie.Vec3) (rate, acceleration lie.Vec3) {
	from, to := (t-period/2)/rowSpacing+0.5, (t+period/2)/rowSpacing+0.5
	var force lie.Vec3
	for i := math.Floor(from); i < to; i++ {
		r := &p.rows[min(max(int(i), 0), len(p.rows)-1)]
		weight := (min(i+1, to) - max(i, from)) / (to - from)
		rate, force = rate.Add(r.gyro.Scale(weight)), force.Add(r.accel.Scale(weight))
	}
	return rate, p.motion(t).attitude.Apply(force).Add(flatGravity)
}

func (p playback) rolling(t float64) rolling {
	const creep = 1e-3 // a physics engine's joints never quite rest, and an encoder would not tick at this
	i, share := straddle((t/rowSpacing-float64(p.firstTwist))/rowsPerTwist, len(p.twists))
	twist := blend(p.twists[i], p.twists[i+1], share)
	return rolling{lie.Vec3{X: twist.X, Y: twist.Y}, twist.Z, twist.Norm() < creep}
}
