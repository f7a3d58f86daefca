package nav

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Sigmas of what is not known at all.
const (
	anySpeed = 50.0
	anyPlace = 1000.0
	anyTilt  = 0.25 // from an accelerometer that may be accelerating
)

// nowhere stands in for the place until there is a fix. It has middling gravity and Earth rate.
var nowhere = earth.Degrees(45, 0, 0).Frame()

// prepare starts the filter, or ties it to the Earth, if this measurement is the first that can.
// It reports whether that used the measurement up.
func (e *estimator) prepare(m *entry) bool {
	if e.phase == Idle {
		e.start()
	}
	first := m.Kind == Fix && (!e.anchored || !e.hasHeight && m.Measured[2])
	if first {
		e.moveTo(m)
	}
	if m.Kind == Fix {
		e.search.antenna = m.Lever
	}
	firstReference := !m.inBody() && !e.referenced
	e.referenced = e.referenced || firstReference
	if e.phase == Aligning && (firstReference || m.Kind == Heading && len(e.bank) == 1) {
		e.split(true)
	}
	return first
}

// start sets up one filter, level and facing east unless the attitude is given.
func (e *estimator) start() {
	f, imu := e.best(), &e.config.IMU
	f.Position, e.gravity = nowhere.Origin, earth.Gravity(nowhere.Origin)
	f.P.SetBlock(ins.Position, isotropic(0.01))
	f.P.SetBlock(ins.GyroBias, isotropic(imu.GyroBiasSigma))
	f.P.SetBlock(ins.AccelBias, isotropic(imu.AccelBiasSigma))
	e.level(0)
	if given := e.initial; given != nil {
		f.Attitude = nowhere.Axes.Mul(lie.FromRPY(given.RPY))
		f.P.SetBlock(ins.Attitude, nowhere.Axes.Sandwich(lie.Diag(given.Sigma.Times(given.Sigma))))
		if given.Sigma.Z < lostHeading || e.config.Plain {
			e.phase = Tracking
		}
	}
	if !e.config.Plain {
		e.estimateConstants()
	}
}

// level forgets attitude and velocity, and takes roll and pitch from the accelerometer.
func (e *estimator) level(yaw float64) {
	e.bank, e.phase = e.bank[:1], Aligning
	e.unmark()
	f := e.best()
	axes, g := earth.FromECEF(f.Position).Frame().Axes, e.smooth.Accel
	f.Attitude = axes.Mul(lie.FromRPY(lie.Vec3{X: math.Atan2(g.Y, g.Z), Y: math.Atan2(-g.X, math.Hypot(g.Y, g.Z)), Z: yaw}))
	f.Velocity = lie.Vec3{}
	resetBlock(f, ins.Attitude, axes.Sandwich(lie.Diag(lie.Vec3{X: anyTilt * anyTilt, Y: anyTilt * anyTilt, Z: 1e-6})))
	resetBlock(f, ins.Velocity, isotropic(anySpeed))
}

// moveTo carries the filter from nowhere to the first fix, keeping its attitude and velocity in ENU.
// A fix without a height is taken to have one: so large a variance would leak into the other axes
// with every T. Estimate adds it instead, and the first real height is taken like a first fix.
func (e *estimator) moveTo(fix *entry) {
	m := new(*fix)
	e.unmark()
	e.hasHeight, m.Measured[2] = m.Measured[2], true
	for i := range e.bank {
		f := &e.bank[i].Filter
		f.Rotate(m.Axes.Mul(earth.FromECEF(f.Position).Frame().Axes.T()))
		f.Position = m.Value
		e.seat(f, ins.Position, m)
	}
	e.anchored, e.gravity = true, earth.Gravity(m.Value)
	e.recovery.lastFix = e.time
}

// seat forgets the position or the velocity, and takes it from one measurement. An update with no
// residual then gives it the measurement's variance, and its ties to the attitude through the lever.
func (e *estimator) seat(f *ins.Filter, part int, m *entry) {
	unknown := anySpeed
	if part == ins.Position {
		unknown = anyPlace
	}
	resetBlock(f, part, isotropic(unknown))
	noise := e.gates[m.Source].noise(m)
	o := e.observe(&f.State, m, noise)
	var correction ins.Error
	for i := part; i < part+3; i++ {
		correction[i] = o.H[i].Dot(o.Residual) // the block is a rotation, so its transpose undoes it
	}
	f.Correct(&correction)
	o = e.observe(&f.State, m, noise)
	o.Residual = lie.Vec3{}
	f.Update(&o, ins.Classic)
}
