// Package lie holds small vectors and matrices by value, and the groups SO(3) and SE₂(3).
//
// Rotations are active and right-handed. An attitude maps body coordinates to
// reference coordinates, and angles are in radians.
//
// No function changes its arguments, so all are safe for concurrent use. The zero [Mat3], [Quat] and [SE23]
// are zeros and not rotations: for no rotation use [Identity], or Quat{W: 1}.
package lie

import "math"

// Vec3 is a column vector.
type Vec3 struct{ X, Y, Z float64 }

// Splat returns the vector with s on every axis.
func Splat(s float64) Vec3 { return Vec3{s, s, s} }

// Add returns a + b.
func (a Vec3) Add(b Vec3) Vec3 { return Vec3{a.X + b.X, a.Y + b.Y, a.Z + b.Z} }

// Sub returns a − b.
func (a Vec3) Sub(b Vec3) Vec3 { return Vec3{a.X - b.X, a.Y - b.Y, a.Z - b.Z} }

// Scale returns s·a.
func (a Vec3) Scale(s float64) Vec3 { return Vec3{s * a.X, s * a.Y, s * a.Z} }

// Times returns the product of a and b, axis by axis.
func (a Vec3) Times(b Vec3) Vec3 { return Vec3{a.X * b.X, a.Y * b.Y, a.Z * b.Z} }

// Dot returns aᵀb.
func (a Vec3) Dot(b Vec3) float64 { return a.X*b.X + a.Y*b.Y + a.Z*b.Z }

// Cross returns a × b.
func (a Vec3) Cross(b Vec3) Vec3 {
	return Vec3{a.Y*b.Z - a.Z*b.Y, a.Z*b.X - a.X*b.Z, a.X*b.Y - a.Y*b.X}
}

// Norm returns the length of a.
func (a Vec3) Norm() float64 { return math.Sqrt(a.Dot(a)) }

// Array returns the components in order.
func (a Vec3) Array() [3]float64 { return [3]float64{a.X, a.Y, a.Z} }

// Finite reports whether no component is NaN or infinite.
func (a Vec3) Finite() bool { return a.X*0+a.Y*0+a.Z*0 == 0 }

// Sqrt returns the square root of each component.
func (a Vec3) Sqrt() Vec3 { return Vec3{math.Sqrt(a.X), math.Sqrt(a.Y), math.Sqrt(a.Z)} }
