// Package rival sets two estimators' tracks side by side. Both are treated alike: each is a list of poses in a frame
// of its own, which is fitted to the fixes or to the reference.
package rival

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"sort"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/msgs"
)

const (
	// mostPoses is eleven hours at 50 Hz, and about 100 MB; docs/limits.md states it.
	mostPoses = 2_000_000
	spacing   = 0.015 // s, at least
	// longestStep is the most that is interpolated over. It admits a track at 1 Hz.
	longestStep = 1.1
)

// Pose is a place on the ground at a time, in seconds. What is not given is NaN.
type Pose struct {
	Time            float64
	At              complex128 // east and north, in metres
	Yaw             float64
	Sigma, YawSigma float64 // the first is the root of the east and north variances' sum
}

// Track is poses in order of time.
type Track []Pose

// Add keeps a message's pose, unless it is unusable or comes too soon.
func (t *Track) Add(message msgs.Message, plane *Plane) {
	p := Pose{Time: message.(msgs.Stamped).Head().Stamp.SinceEpoch().Seconds(), Yaw: math.NaN(), Sigma: math.NaN(), YawSigma: math.NaN()}
	switch m := message.(type) {
	case *msgs.Odometry:
		p.take(m.Pose.Position, m.Pose.Orientation, &m.Pose.Covariance)
	case *msgs.PoseWithCovarianceStamped:
		p.take(m.Pose.Position, m.Pose.Orientation, &m.Pose.Covariance)
	case *msgs.PoseStamped:
		p.take(m.Position, m.Orientation, new([36]float64))
	case *msgs.NavSatFix:
		if m.Status < 0 || m.Latitude == 0 && m.Longitude == 0 || math.IsNaN(m.Latitude+m.Longitude) {
			return
		}
		p.At, p.Sigma = plane.place(earth.Degrees(m.Latitude, m.Longitude, 0).ECEF()), root(m.PositionCovariance[0]+m.PositionCovariance[4])
	}
	const farthest = 2e7 // m; UTM's coordinates fit
	if n := len(*t); cmplx.Abs(p.At) < farthest && n < mostPoses && (n == 0 || p.Time > (*t)[n-1].Time+spacing) {
		*t = append(*t, p)
	}
}

func (p *Pose) take(position msgs.Vector3, orientation msgs.Quaternion, covariance *[36]float64) {
	p.At, p.Sigma, p.YawSigma = complex(position.X, position.Y), root(covariance[0]+covariance[7]), root(covariance[35])
	if q := lie.Quat(orientation); q.Norm() > 0.5 && q != (lie.Quat{W: 1}) {
		p.Yaw = q.Mat().RPY().Z
	}
}

// root is NaN for a variance that was not filled in.
func root(variance float64) float64 {
	if variance > 0 {
		return math.Sqrt(variance)
	}
	return math.NaN()
}

// Plane is level at the first place that it is given.
type Plane struct{ frame *earth.Frame }

// MapPlane is for a reference that was given in x and y.
func MapPlane() *Plane { return &Plane{new(score.MapFrame())} }

func (p *Plane) place(ecef lie.Vec3) complex128 {
	if p.frame == nil {
		p.frame = new(earth.FromECEF(ecef).Frame())
	}
	enu := p.frame.FromECEF(ecef)
	return complex(enu.X, enu.Y)
}

// TrackOf flattens fixes or a reference.
func (p *Plane) TrackOf(points score.Track) (t Track) {
	for _, point := range points {
		if n := len(t); !point.HasPosition() || n > 0 && point.Time.Seconds() <= t[n-1].Time {
			continue
		}
		pose := Pose{Time: point.Time.Seconds(), At: p.place(point.Position), Yaw: math.NaN(), Sigma: point.Sigma.Horizontal}
		if point.HasAttitude() {
			pose.Yaw = point.Attitude.Mat().RPY().Z
		}
		t = append(t, pose)
	}
	return t
}

// Source is a recording.
type Source interface {
	Read(topics []bag.Topic, visit func(bag.Message) error) error
}

// Fits reports whether a topic's type holds a track.
func Fits(topic bag.Topic) bool {
	switch msgs.New(topic.Type).(type) {
	case *msgs.Odometry, *msgs.PoseWithCovarianceStamped, *msgs.PoseStamped, *msgs.NavSatFix:
		return true
	}
	return false
}

// Read returns the track on a topic that Fits.
func Read(source Source, topic bag.Topic) (t Track, err error) {
	message, plane := msgs.New(topic.Type), new(Plane)
	err = source.Read([]bag.Topic{topic}, func(m bag.Message) error {
		if msgs.Decode(m.Data, message) == nil {
			t.Add(message, plane)
		}
		if len(t) == mostPoses {
			return fmt.Errorf("it is over the limit of %d poses; take a part with --start and --end", mostPoses)
		}
		return nil
	})
	if err == nil && len(t) < 2 {
		err = errors.New("it holds no track: its messages are missing, or their stamps do not advance; record the estimator while it runs")
	}
	return t, err
}

func (t Track) countBefore(time float64) int {
	return sort.Search(len(t), func(i int) bool { return t[i].Time >= time })
}

func (t Track) between(from, to float64) Track {
	return t[t.countBefore(from):max(t.countBefore(to), t.countBefore(from))]
}

// at reports false outside the track, and in its gaps.
func (t Track) at(time float64) (Pose, bool) {
	i := t.countBefore(time)
	if i < len(t) && t[i].Time == time {
		return t[i], true
	}
	if i == 0 || i == len(t) || t[i].Time-t[i-1].Time > longestStep {
		return Pose{}, false
	}
	p, next := t[i-1], t[i]
	share := (time - p.Time) / (next.Time - p.Time)
	p.Time, p.At, p.Yaw = time, p.At+scaled(next.At-p.At, share), p.Yaw+share*turn(p.Yaw, next.Yaw)
	return p, true
}

// velocity is the median of its steps', so that a correction does not count as motion. It needs two poses.
func (t Track) velocity() complex128 {
	var east, north score.Series
	for i := 1; i < len(t); i++ {
		v := scaled(t[i].At-t[i-1].At, 1/(t[i].Time-t[i-1].Time))
		east, north = append(east, real(v)), append(north, imag(v))
	}
	return complex(east.Median(), north.Median())
}

// turnRate is a median too.
func (t Track) turnRate() float64 {
	var rates score.Series
	for i := 1; i < len(t); i++ {
		rates = append(rates, turn(t[i-1].Yaw, t[i].Yaw)/(t[i].Time-t[i-1].Time))
	}
	return rates.Median()
}

func (t Track) period() float64 {
	var steps score.Series
	for i := 1; i < len(t); i += 1 + len(t)/2000 {
		steps = append(steps, t[i].Time-t[i-1].Time)
	}
	return steps.Median()
}

func scaled(v complex128, factor float64) complex128 { return complex(real(v)*factor, imag(v)*factor) }

func turn(from, to float64) float64 { return math.Remainder(to-from, 2*math.Pi) }
