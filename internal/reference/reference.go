// Package reference reads the track that a run is scored against, from a CSV file, a TUM file or a topic.
package reference

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/score"
)

const (
	// mostPoints keeps a reference to about 200 MB. It is over five hours at 100 Hz.
	mostPoints = 2_000_000
	// highest is in metres from the ellipsoid; the node takes no fix beyond it either.
	highest = 1e5
	// farthest is in metres from the map's origin: no two places on the Earth are further apart.
	farthest = 1.3e7
	// normTolerance passes a quaternion that was rounded to two decimals.
	normTolerance = 0.02
)

var errTooLong = fmt.Errorf("over the limit of %d points; keep every tenth, or only the drive's time", mostPoints)

// Subject is the point on the vehicle whose positions a reference holds.
type Subject string

// The subjects.
const (
	Antenna  Subject = "antenna"
	BaseLink Subject = "base_link"
)

// Reference is a track from elsewhere than the filter.
type Reference struct {
	Name    string      // of the file or the topic
	Track   score.Track // not empty
	InMap   bool        // the positions were x, y and z, and lie in score.MapFrame
	Of      Subject     // empty if nobody said
	Skipped int         // rows or messages that held nothing to use
	Notes   []string    // what else of a file was left out or assumed

	Header  []string // a file's column names, in lower case
	IsTopic bool
	Frame   string // a topic's frame_id
	Child   string // an Odometry's child_frame_id
}

// Subject returns Of, or else a guess: what has an attitude comes from an INS, and the rest from a receiver.
func (r *Reference) Subject() Subject {
	switch {
	case r.Of != "":
		return r.Of
	case slices.ContainsFunc(r.Track, score.Point.HasAttitude):
		return BaseLink
	}
	return Antenna
}

// HasPositions reports whether there is more than attitudes.
func (r *Reference) HasPositions() bool { return slices.ContainsFunc(r.Track, score.Point.HasPosition) }

// sample is one row or message. What it lacks is NaN.
type sample struct {
	stamp                         time.Duration
	latitude, longitude, altitude float64
	inMap                         lie.Vec3
	attitude                      lie.Quat
}

func emptySample(stamp time.Duration) sample {
	nan := math.NaN()
	return sample{stamp, nan, nan, nan, lie.Splat(nan), lie.Quat{}}
}

// onEarth is false at latitude and longitude 0 too, which receivers write while they have no fix.
func (s *sample) onEarth() bool {
	return !math.IsNaN(s.latitude+s.longitude) && (s.latitude != 0 || s.longitude != 0)
}

func (s *sample) check() error {
	norm := s.attitude.Norm()
	switch {
	case math.Abs(s.latitude) > 90 || math.Abs(s.longitude) > 360:
		return fmt.Errorf("latitude %g, longitude %g is not on the Earth; give decimal degrees, and check that the two are not swapped", s.latitude, s.longitude)
	case math.Abs(s.altitude) > highest:
		return fmt.Errorf("the altitude is %g; give metres above the ellipsoid", s.altitude)
	case math.Abs(s.inMap.X) > farthest || math.Abs(s.inMap.Y) > farthest || math.Abs(s.inMap.Z) > farthest:
		return fmt.Errorf("x, y, z is %g, %g, %g; give metres in the map", s.inMap.X, s.inMap.Y, s.inMap.Z)
	case norm > 0 && math.Abs(norm-1) > normTolerance:
		return fmt.Errorf("the quaternion's length is %.3g; give qx, qy, qz and qw of length 1", norm)
	}
	return nil
}

// point converts a checked sample.
func (s *sample) point(inMap bool) score.Point {
	p := score.Point{Time: s.stamp, Position: lie.Splat(math.NaN())}
	switch {
	case inMap && !math.IsNaN(s.inMap.X+s.inMap.Y):
		p.NoHeight = math.IsNaN(s.inMap.Z)
		p.Position = score.MapFrame().ToECEF(lie.Vec3{X: s.inMap.X, Y: s.inMap.Y, Z: orZero(s.inMap.Z)})
	case s.onEarth():
		p.NoHeight = math.IsNaN(s.altitude)
		p.Position = earth.Degrees(s.latitude, s.longitude, orZero(s.altitude)).ECEF()
	}
	if q, norm := s.attitude, s.attitude.Norm(); norm > 0 {
		p.Attitude = lie.Quat{X: q.X / norm, Y: q.Y / norm, Z: q.Z / norm, W: q.W / norm}
	}
	return p
}

func orZero(value float64) float64 {
	if math.IsNaN(value) {
		return 0
	}
	return value
}

func start(name string) *Reference { return &Reference{Name: name, InMap: true} }

// add appends a sample that is later than the one before.
func (r *Reference) add(s *sample) error {
	if len(r.Track) == mostPoints {
		return errTooLong
	}
	if err := s.check(); err != nil {
		return err
	}
	// Latitude and longitude win over x and y, since they hold whatever the datum is.
	if r.InMap && s.onEarth() {
		r.InMap = false
		for i := range r.Track {
			r.Track[i].Position = lie.Splat(math.NaN())
		}
	}
	r.Track = append(r.Track, s.point(r.InMap))
	return nil
}

// finish drops what holds nothing, and fails if that is all.
func (r *Reference) finish() error {
	// Formats that must have a quaternion give the identity throughout where there is none.
	unfilled := !slices.ContainsFunc(r.Track, func(p score.Point) bool { return p.HasAttitude() && p.Attitude != lie.Quat{W: 1} })
	if unfilled {
		for i := range r.Track {
			r.Track[i].Attitude = lie.Quat{}
		}
	}
	before := len(r.Track)
	r.Track = slices.DeleteFunc(r.Track, func(p score.Point) bool { return !p.HasPosition() && !p.HasAttitude() })
	r.Skipped += before - len(r.Track)
	if len(r.Track) == 0 {
		return errors.New("it holds no position and no attitude; give a reference that was recorded during the drive")
	}
	return nil
}
