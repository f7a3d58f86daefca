package nav

import (
	"fmt"
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// largest is beyond any reading in SI units, and small enough that the filter's products of it stay finite.
const largest = 1e9

// leastRadius is in m. The poles are 6,357 km from the Earth's centre.
const leastRadius = 6e6

// bounded is false for NaN too.
func bounded(values ...float64) bool {
	for _, v := range values {
		if !(math.Abs(v) <= largest) {
			return false
		}
	}
	return true
}

func boundedVectors(vectors ...lie.Vec3) bool {
	for _, v := range vectors {
		if !(v.Dot(v) <= largest*largest) {
			return false
		}
	}
	return true
}

func boundedMatrix(m *lie.Mat3) bool { return boundedVectors(m.X, m.Y, m.Z) }

func onEarth(ecef lie.Vec3) bool { return ecef.Dot(ecef) > leastRadius*leastRadius }

// problem is what is wrong with an input. It is put into words only when it is read, so that refusing allocates nothing.
type problem struct {
	format string // with one verb, for the value
	value  float64
}

// refusal is the error for a sample or a measurement that was not taken.
type refusal struct {
	input string
	time  time.Duration
	problem
}

func (r refusal) Error() string {
	return fmt.Sprintf("nav: %s at %.3f s refused: "+r.format, r.input, r.time.Seconds(), r.value)
}

// Err returns the reason for the latest refusal of a sample, a measurement, a source or a field of the Config,
// with its cure. It is nil if there has been none, and good data does not clear it. No refusal stops the Navigator.
func (n *Navigator) Err() error {
	if n.refused.format != "" {
		return n.refused
	}
	return n.configErr
}

func (n *Navigator) refuse(input string, t time.Duration, p problem) {
	n.refused = refusal{input, t, p}
}

func checkReading(r *ins.Reading) (_ problem, valid bool) {
	switch {
	case !boundedVectors(r.Gyro):
		return problem{"its Gyro has the size %g; give finite rates in rad/s", r.Gyro.Norm()}, false
	case !boundedVectors(r.Accel):
		return problem{"its Accel has the size %g; give a finite specific force in m/s²", r.Accel.Norm()}, false
	}
	return problem{}, true
}

// checkNumbers applies the rules that hold for every kind.
func (m *Measurement) checkNumbers() (_ problem, valid bool) {
	c := &m.Covariance
	switch least := min(c.X.X, c.Y.Y, c.Z.Z); {
	case !boundedVectors(m.Value):
		return problem{"its value has the size %g; give finite numbers, with zero on an axis that is not measured", m.Value.Norm()}, false
	case !c.X.Finite() || !c.Y.Finite() || !c.Z.Finite():
		return problem{"its Covariance has the size %g; give finite variances, and clear Measured for an axis that is unknown", c.X.Norm() + c.Y.Norm() + c.Z.Norm()}, false
	case least < 0 && m.measuresNegativeVariance():
		return problem{"its Covariance has the variance %g; give the square of the sigma", least}, false
	case !boundedVectors(m.Lever):
		return problem{"its lever arm is %g m long; give the sensor's place from the IMU", m.Lever.Norm()}, false
	case !boundedMatrix(&m.Axes):
		return problem{"its Axes have the size %g; give a rotation, or leave them out", m.Axes.X.Norm() + m.Axes.Y.Norm() + m.Axes.Z.Norm()}, false
	case !bounded(m.YawRate):
		return problem{"its yaw rate is %g; give it in rad/s, or zero if it is unknown", m.YawRate}, false
	}
	return problem{}, true
}

// measuresNegativeVariance passes over the other axes, which ROS marks with -1.
func (m *Measurement) measuresNegativeVariance() bool {
	for axis, variance := range m.Covariance.Diagonal().Array() {
		if variance < 0 && m.Measured[axis] {
			return true
		}
	}
	return false
}

// check needs to know whether the place of the poses' own frame has had a yaw to go by.
func (m *Measurement) check(kind Kind, frameHasYaw bool) (_ problem, valid bool) {
	if p, valid := m.checkNumbers(); !valid {
		return p, false
	}
	switch {
	case kind.hasAxesToChoose() && m.Measured == [3]bool{}:
		return problem{"Measured names %g axes; set it for each axis that holds a value, such as [3]bool{true, true, true}", 0}, false
	case kind == Fix && !onEarth(m.Value):
		return problem{"its Value is %.0f m from the Earth's centre; give ECEF, as earth.Degrees(latitude, longitude, altitude).ECEF() does", m.Value.Norm()}, false
	case kind == Heading && m.Covariance.X.X <= 0:
		return problem{"its variance is %g; set Covariance.X.X to the square of its sigma in rad", m.Covariance.X.X}, false
	case kind == Magnetometer && m.Value == lie.Vec3{}:
		return problem{"its field is %g T; wait for the sensor's first reading", 0}, false
	case kind == Pose:
		return m.checkPose(frameHasYaw)
	}
	return problem{}, true
}

func (m *Measurement) checkPose(frameHasYaw bool) (_ problem, valid bool) {
	switch f := m.Frame; {
	case !m.AngleVariance.Finite():
		return problem{"its AngleVariance has the size %g; give zero for an angle that it lacks", m.AngleVariance.Norm()}, false
	case m.AngleVariance != lie.Vec3{} && m.Axes == lie.Mat3{}:
		return problem{"it has an AngleVariance of %g, but no attitude; set Axes", m.AngleVariance.Norm()}, false
	case f == nil && !frameHasYaw && m.AngleVariance.Z <= 0:
		return problem{"it has no Frame, and the variance of its yaw is %g; set Frame, or Axes and AngleVariance.Z", m.AngleVariance.Z}, false
	case f != nil && (!onEarth(f.Origin) || !boundedVectors(f.Origin) || !boundedMatrix(&f.Axes) || f.Axes == lie.Mat3{}):
		return problem{"its Frame, %.0f m from the Earth's centre, is not valid; take it from earth.Geodetic.Frame, or leave it nil", f.Origin.Norm()}, false
	}
	return problem{}, true
}
