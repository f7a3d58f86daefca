package sim

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Epoch is the ROS time at which every drive starts.
const Epoch = 1_700_000_000 * time.Second

// At returns the ROS time at some seconds into a drive.
func At(seconds float64) time.Duration { return Epoch + duration(seconds) }

// Seconds inverts At.
func Seconds(t time.Duration) float64 { return (t - Epoch).Seconds() }

func duration(seconds float64) time.Duration {
	return time.Duration(seconds * float64(time.Second)).Round(time.Microsecond)
}

// Drive is a scenario that is ready to run.
type Drive struct {
	Scenario
	Frame  earth.Frame // ENU at the origin
	course course
}

// Drive works out the scenario's motion. It needs a script or a recorded motion.
func (s Scenario) Drive() *Drive {
	if s.Motion != nil {
		s.IMU.Lever = s.Motion.Vehicle.IMU
	}
	return &Drive{s, s.Origin.Frame(), newCourse(&s)}
}

// Duration returns the length of the drive in seconds.
func (d *Drive) Duration() float64 { return d.course.seconds() }

// Truth is the true motion of base_link.
type Truth struct {
	Attitude           lie.Mat3 // to ECEF
	Velocity, Position lie.Vec3 // in ECEF
	TurnRate           lie.Vec3 // in base_link
}

// Truth returns the truth at some seconds into the drive.
func (d *Drive) Truth(t float64) Truth {
	m := d.course.motion(t)
	return Truth{d.Frame.Axes.Mul(m.attitude), d.Frame.Axes.Apply(m.velocity), d.Frame.ToECEF(d.course.position(t)), m.rate}
}

// Point returns the ECEF position and velocity of the point at lever in base_link.
func (t Truth) Point(lever lie.Vec3) (position, velocity lie.Vec3) {
	return t.Position.Add(t.Attitude.Apply(lever)), t.Velocity.Add(t.Attitude.Apply(t.TurnRate.Cross(lever)))
}
