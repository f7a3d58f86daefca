package score

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/node"
)

const degree = math.Pi / 180

// Point is a pose at a time, or part of one.
type Point struct {
	Time     time.Duration
	Position lie.Vec3      // in ECEF; NaN if there is none
	NoHeight bool          // the position says nothing of the height
	Attitude lie.Quat      // from the body to ENU; zero if there is none
	Sigma    Sigma         // of an estimate or a fix
	Elapsed  time.Duration // for a fix: when it was fused, from the start of the drive
}

// Sigma is what a point claims, in metres and degrees.
// Horizontal and Tilt are each the root of the sum of the east and north variances.
type Sigma struct{ Horizontal, Vertical, Tilt, Heading float64 }

// MapFrame stands in for the datum, so that tracks in the map are scored like those on the Earth.
// Any place would do, since both tracks of a comparison are put there.
func MapFrame() earth.Frame { return earth.Geodetic{}.Frame() }

// OnEarth returns where an estimate puts the point at lever on the vehicle, by its latitude and longitude.
func OnEarth(e *node.Estimate, lever lie.Vec3) Point {
	return pointOf(e, earth.Degrees(e.Latitude, e.Longitude, e.Altitude).Frame(), lever)
}

// InMap is OnEarth by the estimate's x, y and z, in MapFrame.
func InMap(e *node.Estimate, lever lie.Vec3) Point {
	base := MapFrame()
	base.Origin = base.ToECEF(lie.Vec3(e.Odometry.Pose.Position))
	return pointOf(e, base, lever)
}

func pointOf(e *node.Estimate, base earth.Frame, lever lie.Vec3) Point {
	pose := &e.Odometry.Pose
	attitude := lie.Quat(pose.Orientation)
	linear := Block(&pose.Covariance, 0).Diagonal()
	angular := Block(&pose.Covariance, 3).Diagonal()
	return Point{
		Time:     e.Odometry.Stamp.SinceEpoch(),
		Position: base.ToECEF(attitude.Mat().Apply(lever)),
		Attitude: attitude,
		Sigma: Sigma{
			Horizontal: math.Sqrt(linear.X + linear.Y),
			Vertical:   math.Sqrt(linear.Z),
			Tilt:       math.Sqrt(angular.X+angular.Y) / degree,
			Heading:    math.Sqrt(angular.Z) / degree,
		},
	}
}

// HasPosition reports whether there is a position.
func (p Point) HasPosition() bool { return p.Position.Finite() }

// HasAttitude reports whether there is an attitude.
func (p Point) HasAttitude() bool { return p.Attitude != lie.Quat{} }

// Distance returns the horizontal distance between two points.
func (p Point) Distance(q Point) float64 {
	return p.Position.Sub(q.Position).Cross(earth.Up(q.Position)).Norm()
}

func (p Point) heightFrom(q Point) float64 {
	return math.Abs(p.Position.Sub(q.Position).Dot(earth.Up(q.Position)))
}

// tiltFrom is the angle between the two verticals in the body, so a wrong heading does not leak into it.
func (p Point) tiltFrom(q Point) float64 {
	a := p.Attitude.Mat().Z
	b := q.Attitude.Mat().Z
	return math.Atan2(a.Cross(b).Norm(), a.Dot(b)) / degree
}

// HeadingFrom is the turn about the vertical between the attitudes, in degrees. Unlike yaw, it holds at any pitch.
func (p Point) HeadingFrom(q Point) float64 {
	turn := p.Attitude.Mat().Mul(q.Attitude.Mat().T()).Quat()
	return 2 * math.Atan2(math.Abs(turn.Z), math.Abs(turn.W)) / degree
}

// turnTo returns the rotation vector that leads to q's attitude, in the body's axes.
func (p Point) turnTo(q Point) lie.Vec3 {
	return lie.Log(p.Attitude.Mat().T().Mul(q.Attitude.Mat()))
}
