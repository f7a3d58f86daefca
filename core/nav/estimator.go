package nav

import (
	"cmp"
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// unknownYawVariance is that of an angle spread evenly over the circle.
const unknownYawVariance = math.Pi * math.Pi / 3

// estimator is everything that depends on the order of the data, and so is rewound.
type estimator struct {
	config *Config
	sample
	phase    Phase
	anchored bool
	filter   ins.Filter
	gravity  lie.Vec3 // smoothed specific force
	reverse  bool
}

func (e *estimator) copyFrom(other *estimator) { *e = *other }

func (e *estimator) noise() ins.Noise {
	imu := &e.config.IMU
	return ins.Noise{
		Gyro: lie.Splat(cmp.Or(imu.GyroNoise, 2e-3)), Accel: lie.Splat(cmp.Or(imu.AccelNoise, 0.1)),
		GyroBiasWalk: imu.GyroBiasWalk, AccelBiasWalk: imu.AccelBiasWalk,
	}
}

func (e *estimator) propagate(s *sample) {
	dt := (s.time - e.time).Seconds()
	e.gravity = e.gravity.Add(s.Accel.Sub(e.gravity).Scale(min(max(dt, 1e-3), 1)))
	if e.phase != Idle {
		noise := e.noise()
		if e.phase == Aligning && e.anchored {
			noise.Accel = lie.Splat(1) // with no heading, acceleration has no direction
		}
		e.filter.Propagate(ins.Step{From: e.Reading, To: s.Reading, Duration: dt}, noise)
	}
	e.sample = *s
}

func (e *estimator) fuse(m *entry) Verdict {
	if m.Kind == Odometry {
		e.reverse = m.Value.X < 0
	}
	switch {
	case m.Kind == Fix && !e.anchored:
		e.start(m.Value)
		e.anchored = true
	case e.phase == Idle:
		e.start(earth.Degrees(45, 0, 0).ECEF())
	case m.Kind == Odometry && e.phase == Aligning && e.anchored:
		return Waiting
	}
	o := e.observe(&e.filter.State, m)
	if !e.filter.Update(&o, e.config.Sources[m.Source].Toward) {
		return Outlier
	}
	if e.phase == Aligning && e.anchored {
		e.takeCourse()
	}
	return Used
}

func (e *estimator) start(position lie.Vec3) {
	e.phase, e.filter = Aligning, ins.Filter{State: ins.State{Position: position}}
	e.filter.P.SetBlock(ins.Velocity, lie.Diag(lie.Splat(30*30)))
	e.filter.P.SetBlock(ins.Position, lie.Diag(lie.Splat(100*100)))
	e.level(0, 0.01)
}

// level sets the attitude from the accelerometer and a yaw, and starts the biases afresh.
func (e *estimator) level(yaw, yawSigma float64) {
	f, g, imu := &e.filter, e.gravity, &e.config.IMU
	axes := earth.FromECEF(f.Position).Frame().Axes
	f.Attitude = axes.Mul(lie.FromRPY(lie.Vec3{X: math.Atan2(g.Y, g.Z), Y: math.Atan2(-g.X, math.Hypot(g.Y, g.Z)), Z: yaw}))
	f.GyroBias, f.AccelBias = lie.Vec3{}, lie.Vec3{}
	var p ins.Covariance
	p.SetBlock(ins.Attitude, axes.Sandwich(lie.Diag(lie.Vec3{X: 0.01, Y: 0.01, Z: yawSigma * yawSigma})))
	p.SetBlock(ins.Velocity, f.P.Block(ins.Velocity, ins.Velocity))
	p.SetBlock(ins.Position, f.P.Block(ins.Position, ins.Position))
	p.SetBlock(ins.GyroBias, lie.Diag(lie.Splat(imu.GyroBiasSigma*imu.GyroBiasSigma)))
	p.SetBlock(ins.AccelBias, lie.Diag(lie.Splat(imu.AccelBiasSigma*imu.AccelBiasSigma)))
	f.P = p
}

// takeCourse takes the heading from the direction of travel, once that is clear.
func (e *estimator) takeCourse() {
	axes := earth.FromECEF(e.filter.Position).Frame().Axes
	v := axes.ApplyT(e.filter.Velocity)
	sigma := math.Sqrt(axes.T().Sandwich(e.filter.P.Block(ins.Velocity, ins.Velocity)).X.X)
	if e.reverse {
		v = v.Scale(-1)
	}
	if math.Hypot(v.X, v.Y) > max(1, 1.5*sigma) {
		e.gravity = e.filter.Attitude.ApplyT(earth.Up(e.filter.Position))
		e.level(math.Atan2(v.Y, v.X), 0.1)
		e.phase = Tracking
	}
}
