package output

import (
	"math"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
)

const imuPeriod = 10 * time.Millisecond

// topic counts messages, and keeps the last.
type topic struct {
	unwanted bool
	count    int
	last     msgs.Message
}

func (t *topic) Wanted() bool { return !t.unwanted }

func (t *topic) Publish(m msgs.Message) {
	t.count++
	t.last = m
}

// bench is a publisher, and stands in for the sensors and the filter.
type bench struct {
	*Publisher
	filtered, fix, imu topic
}

func (*bench) IMUPeriod() time.Duration  { return imuPeriod }
func (*bench) IMUFrame() string          { return "imu" }
func (*bench) FixStatus() (int8, uint16) { return 2, 1 }
func (*bench) IMUPose() frames.Transform { return frames.Identity() }
func (*bench) Learned() nav.Learned      { return nav.Learned{} }

func newBench(params Params) *bench {
	b := new(bench)
	datum := new(frames.Datum)
	datum.Set(47, 8, 400)
	b.Publisher = New(Config{
		Params: &params, Frames: &frames.Params{Map: "map", Base: "base"}, Datum: datum, Sensors: b, Filter: b,
		Filtered: &b.filtered, Fix: &b.fix, IMU: &b.imu,
	})
	return b
}

func estimateAt(t time.Duration) *nav.Estimate {
	attitude := lie.FromRPY(lie.Vec3{X: 0.2, Z: 1})
	return &nav.Estimate{Time: t, Position: lie.Vec3{Z: 5}, Attitude: attitude, Body: attitude}
}

func TestRateHoldsWhenTimeGoesBack(t *testing.T) {
	b := newBench(Params{Rate: 30})
	for range 2 {
		for i := range 1000 {
			b.Publish(estimateAt(time.Hour+time.Duration(i)*imuPeriod), Standing{Anchored: true, Placed: true})
		}
	}
	check.Near(t, "estimates", float64(b.filtered.count), 600, 1)
}

func TestPlanarFlattensTheOdometryAndNotTheFix(t *testing.T) {
	b := newBench(Params{Planar: true})
	b.Publish(estimateAt(time.Hour), Standing{Anchored: true, Placed: true})
	pose := b.filtered.last.(*msgs.Odometry).Pose
	check.Near(t, "height", pose.Position.Z, 0, 0)
	check.NearVec(t, "attitude", lie.Quat(pose.Orientation).Mat().RPY(), lie.Vec3{Z: 1}, 1e-12)
	check.Near(t, "altitude", b.fix.last.(*msgs.NavSatFix).Altitude, 405, 1e-6)
}

func TestNoFixWithoutAPlaceAndNothingUnwanted(t *testing.T) {
	b := newBench(Params{})
	b.imu.unwanted = true
	b.Publish(estimateAt(time.Hour), Standing{})
	if b.filtered.count != 1 || b.fix.count != 0 || b.imu.count != 0 || !math.IsNaN(b.estimate.Latitude) {
		t.Errorf("published %d, %d and %d", b.filtered.count, b.fix.count, b.imu.count)
	}
}
