package earth

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// WGS-84 normal gravity.
const (
	equatorGravity   = 9.7803253359
	somigliana       = 0.00193185265241
	centrifugalRatio = 0.00344978650684
)

// Gravity returns WGS-84 normal gravity at the ECEF position r, centrifugal part included:
// Somigliana's formula, with its second-order series in altitude, along the ellipsoid's normal.
func Gravity(r lie.Vec3) lie.Vec3 {
	up, altitude := vertical(r)
	sin2, h := up.Z*up.Z, altitude/semiMajor
	surface := equatorGravity * (1 + somigliana*sin2) / math.Sqrt(1-eccentricity2*sin2)
	return up.Scale(-surface * (1 - 2*h*(1+flattening+centrifugalRatio-2*flattening*sin2) + 3*h*h))
}
