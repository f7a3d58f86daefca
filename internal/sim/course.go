package sim

import "github.com/ct-eskf/ct_eskf/core/lie"

// course is how base_link moves in a plane tangent to the Earth, in ENU: by a script, or as recorded.
type course interface {
	seconds() float64
	motion(t float64) motion
	position(t float64) lie.Vec3
	// inertial returns the turn rate in the vehicle's axes and the acceleration in ENU,
	// for the sample at t of an IMU at lever.
	inertial(t, period float64, lever lie.Vec3) (rate, acceleration lie.Vec3)
	rolling(t float64) rolling
}

// motion is a course at one instant, in ENU.
type motion struct {
	attitude lie.Mat3
	velocity lie.Vec3
	rate     lie.Vec3 // in the vehicle's axes
}

// rolling is what faultless wheels report.
type rolling struct {
	velocity lie.Vec3 // in the vehicle's axes
	yawRate  float64
	resting  bool
}

// flatGravity is that of a flat world. An IMU averages the specific force in its own axes as they turn,
// so a mean is taken with this in, and the true gravity replaces it afterwards.
var flatGravity = lie.Vec3{Z: -9.81}

func newCourse(s *Scenario) course {
	if s.Motion != nil {
		return newPlayback(s.Motion, s.Heading)
	}
	p := newPath(s.Script, s.Heading, s.Sway)
	if s.Shake.Frequency > 0 {
		return shaken{p, s.Shake}
	}
	return p
}

// pointVelocity returns the velocity of the point at lever on the vehicle.
func (m motion) pointVelocity(lever lie.Vec3) lie.Vec3 {
	return m.velocity.Add(m.attitude.Apply(m.rate.Cross(lever)))
}
