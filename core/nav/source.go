package nav

import (
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
)

// Kind says what a source measures.
type Kind int

const (
	// Fix is a position in ECEF, with its covariance in ENU. Up to three sources of this kind each get their own delay and errors.
	// Calibration and GroundVelocity belong to the first.
	Fix Kind = iota
	// GroundVelocity is a velocity in ENU, as from GNSS.
	GroundVelocity
	// Odometry is a velocity in the sensor's own axes, as from a lidar or a camera.
	Odometry
	// Wheels is Odometry from the wheels that carry the vehicle. At most one source may be of this kind.
	Wheels
	// Heading is the yaw in ENU of the sensor's x axis, as the first value.
	Heading
	// Magnetometer is the magnetic field in the sensor's axes, in T. At most one source may be of this kind.
	Magnetometer
	// Barometer is a pressure altitude, as the first value. Likewise.
	Barometer
	// Pose is the sensor's position in some frame, with the vehicle's attitude there. Likewise.
	Pose
)

// Toward returns the error definition whose T suits the kind.
func (k Kind) Toward() ins.ErrorDefinition { return aiding.Sources[k].Toward }

// Source is an aiding sensor.
type Source struct {
	Kind   Kind
	Toward ins.ErrorDefinition // chooses the T that follows its updates
}
