package autopilot

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/autopilot/reading"
)

// usable is false of what an autopilot logs before it has a value.
func usable(r *reading.Reading) bool {
	switch r.Kind {
	case reading.IMU:
		return r.Rate.Finite() && r.Vector.Finite()
	case reading.Field:
		return r.Vector.Finite() && r.Vector != lie.Vec3{}
	case reading.Pressure:
		return isPositive(r.Pascals)
	case reading.Attitude:
		return math.Abs(r.Rotation.Norm()-1) < 0.01
	case reading.Estimate:
		return r.OnEarth()
	}
	return true // a receiver without a fix says so
}

func isPositive(x float64) bool { return x > 0 && x <= math.MaxFloat32 }

func hasVelocity(r *reading.Reading) bool { return r.HasFix() && r.HasSpeed && r.Vector.Finite() }

// hasSeparation is false of the values that mark an unknown height: the geoid is within 110 m of the ellipsoid.
func hasSeparation(r *reading.Reading) bool {
	return r.HasFix() && r.Separation != 0 && math.Abs(r.Separation) < 200
}
