package nav

import (
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
)

// Kind says what a source measures, and so what the Value of its [Measurement] holds.
type Kind int

const (
	// Fix is a position in ECEF, in m, with its Covariance and Measured in ENU. Up to three sources of this kind
	// each get their own delay and errors. Calibration and GroundVelocity belong to the first.
	Fix Kind = iota
	// GroundVelocity is a velocity in ENU, in m/s, as from GNSS.
	GroundVelocity
	// Odometry is a velocity in the sensor's own axes, in m/s, as from a lidar or a camera.
	Odometry
	// Wheels is Odometry from the wheels that carry the vehicle. At most one source may be of this kind.
	Wheels
	// Heading is the yaw in ENU of the sensor's x axis, in rad, as Value.X. Its variance must be above zero.
	Heading
	// Magnetometer is the magnetic field in the sensor's axes, in T. At most one source may be of this kind.
	Magnetometer
	// Barometer is a pressure altitude in m, as Value.X. At most one source may be of this kind.
	Barometer
	// Pose is the sensor's position in some frame, in m, with the vehicle's attitude there as Axes.
	// At most one source may be of this kind.
	Pose
)

func (k Kind) known() bool { return k >= 0 && int(k) < len(aiding.Sources) }

// hasAxesToChoose reports whether the kind reads Measurement.Measured.
func (k Kind) hasAxesToChoose() bool { return k != Heading && k != Magnetometer && k != Barometer }

// hasOwnAxes reports whether it reads Measurement.Axes.
func (k Kind) hasOwnAxes() bool { return k != Fix && k != GroundVelocity && k != Barometer }

// Toward returns the error definition whose T suits the kind, for [Source.Toward].
func (k Kind) Toward() ins.ErrorDefinition {
	if !k.known() {
		return ins.Classic
	}
	return aiding.Sources[k].Toward
}

// Source is an aiding sensor.
type Source struct {
	Kind Kind
	// Toward chooses the covariance transformation T that follows its updates. Kind.Toward gives the best one.
	// Zero is ins.Classic, the ordinary EKF, which recovers less well from a large error of attitude.
	Toward ins.ErrorDefinition
}
