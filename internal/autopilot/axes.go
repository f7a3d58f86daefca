package autopilot

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// forwardLeftUp converts from forward, right, down.
func forwardLeftUp(v lie.Vec3) msgs.Vector3 { return msgs.Vector3{X: v.X, Y: -v.Y, Z: -v.Z} }

// eastNorthUp converts from north, east, down.
func eastNorthUp(v lie.Vec3) msgs.Vector3 { return msgs.Vector3{X: v.Y, Y: v.X, Z: -v.Z} }

// rosAttitude applies both to a rotation from the body to the Earth: a half turn on either side, multiplied out.
func rosAttitude(q lie.Quat) msgs.Quaternion {
	s := 1 / (math.Sqrt2 * q.Norm())
	return msgs.Quaternion{X: s * (q.X + q.Y), Y: s * (q.X - q.Y), Z: s * (q.W - q.Z), W: s * (q.W + q.Z)}
}
