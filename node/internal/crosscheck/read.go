package crosscheck

import "math"

// readMemory holds the series of the window in hand.
type readMemory struct {
	window                                window
	inertial, atAnyHeight                 inertial
	gyro, accel, fixes, velocity, heading buffer
	odometry                              [MostOdometry]struct{ linear, turned, yawRate buffer }
}

// mostBias is in rad/s, and more than an uncalibrated gyro has.
const mostBias = 0.15

// read returns the window over a span, unless the IMU has a gap there. The gyro's bias is its median over another.
func (c *Checker) read(s, forBias span) (w *window, whole bool) {
	m := &c.reading
	w = &m.window
	*w = window{step: s.step(), long: s.stride > 1, layout: &c.Layout, velocitySigma: c.flats.velocitySigma}
	if usual := c.gyro.read(forBias, &m.gyro); len(usual) > 0 {
		w.bias = usual.median()
	}
	if math.Abs(w.bias.Z) > mostBias {
		w.bias.Z = 0
	}
	w.gyro = c.gyro.read(s, &m.gyro)
	w.accel = c.accel.read(s, &m.accel)
	if w.gyro == nil {
		return w, false
	}
	for i := range w.gyro {
		w.gyro[i] = w.gyro[i].Sub(w.bias)
	}
	w.fixes = c.fixes.read(s, &m.fixes)
	w.velocity = c.velocity.read(s, &m.velocity)
	w.heading = c.heading.read(s, &m.heading)
	for k := range c.odometry {
		o, into, memory := &c.odometry[k], &w.odometry[k], &m.odometry[k]
		into.linear = o.linear.read(s, &memory.linear)
		if o.steers {
			into.yawRate = o.yawRate.read(s, &memory.yawRate)
		}
		if o.posed {
			into.turned = o.turned.read(s, &memory.turned)
		}
	}
	w.deriveInertial(&m.inertial)
	return w, true
}

// has reports whether the window holds what a mistake is about.
func (w *window) has(m *Mistake) bool {
	switch m.Sensor {
	case Gyro, Accelerometer, IMU:
		return true
	case Fixes:
		return w.fixes != nil && (m.Kind != WrongPlace || w.turns())
	case GroundVelocity:
		return w.velocity != nil
	case Heading:
		return w.heading != nil
	}
	o := &w.odometry[m.Sensor-Odometry]
	switch m.Kind {
	case ParentAxes:
		return o.turned != nil
	case FixedAxes:
		return o.linear != nil && o.linear.mean().X < 0.9*length(level(o.linear.mean()))
	case WrongAxisScale:
		return o.yawRate != nil
	case Unsigned:
		return o.linear != nil && !w.long
	}
	return o.linear != nil
}
