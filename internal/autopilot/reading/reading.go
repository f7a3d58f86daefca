// Package reading is what the parsers of autopilot logs give: values in SI units, still in the autopilots' axes.
// The body's are forward, right, down, and the Earth's north, east, down.
package reading

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Kind says which fields of a Reading are filled in.
type Kind uint8

// The kinds, with their fields.
const (
	IMU      Kind = iota // Rate, Vector in m/s²
	GNSS                 // Place, Receiver, Vector in m/s
	Field                // Vector in T
	Pressure             // Pascals
	Attitude             // Rotation
	Estimate             // Place
	Kinds
)

// MaxInstances is how many sensors of a kind are told apart. Further ones are passed over.
const MaxInstances = 8

// Source tells apart the streams of one kind.
type Source struct {
	Instance uint8 // under MaxInstances
	Fallback bool  // of use only in a log that has nothing better
}

// Reading is one sample.
type Reading struct {
	Kind Kind
	Source
	Time time.Duration // since boot; not positive if the log gives none that can be one

	Rate, Vector lie.Vec3
	Pascals      float64
	Rotation     lie.Quat
	Place
	Receiver
}

// Place is a position with its standard deviations, which are 0 if unknown.
type Place struct {
	Latitude, Longitude            float64 // degrees
	AboveSea                       float64
	HorizontalSigma, VerticalSigma float64
}

// Receiver is what a GNSS receiver says besides its place.
type Receiver struct {
	UTC        time.Duration // of the reading's Time, since 1970; 0 if unknown
	Separation float64       // of sea level above the ellipsoid; 0 if unknown
	SpeedSigma float64
	FixType    uint8 // as MAVLink counts them
	Spare      bool  // the autopilot used another receiver
	HasSpeed   bool
	HasClimb   bool
}

// The fix types that hold a measured position in three dimensions. PX4's 8 is extrapolated.
const (
	Fix3D = 3 + iota
	FixDifferential
	FixRTKFloat
	FixRTKFixed
)

// HasFix reports whether a receiver measured its place.
func (r *Reading) HasFix() bool { return r.FixType >= Fix3D && r.FixType <= FixRTKFixed && r.OnEarth() }

// OnEarth is false of a place that is out of range, or was never filled in.
func (p *Place) OnEarth() bool {
	return math.Abs(p.Latitude) <= 90 && math.Abs(p.Longitude) <= 180 && (p.Latitude != 0 || p.Longitude != 0)
}

// Latest is the last time that a ROS stamp can hold.
const Latest = math.MaxInt32 * time.Second

// Microseconds converts a logged time, and gives 0 for one that no stamp can hold.
func Microseconds(us float64) time.Duration {
	if !(us > 0 && us < float64(Latest/time.Microsecond)) {
		return 0
	}
	return time.Duration(us) * time.Microsecond
}
