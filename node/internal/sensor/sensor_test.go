package sensor

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/clock"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

// bench is the sensors, and substitutes for their filter.
type bench struct {
	*Set
	router       *input.Router
	datum        frames.Datum
	codes        []string
	measurements []nav.Measurement
	samples      []time.Duration
	restarts     int
}

func (b *bench) Add(m nav.Measurement)              { b.measurements = append(b.measurements, m) }
func (*bench) LeverArm(inBase lie.Vec3) lie.Vec3    { return inBase }
func (*bench) MountIMU(frames.Transform) bool       { return false }
func (*bench) Coast(time.Duration)                  {}
func (*bench) IMUFaults() nav.IMUFaults             { return nav.IMUFaults{} }
func (*bench) IMUFrozen() bool                      { return false }
func (*bench) Reading() ins.Reading                 { return ins.Reading{} }
func (*bench) Anchored() bool                       { return false }
func (*bench) AddWheelPose(time.Duration, lie.Vec3) {}
func (*bench) FollowClock()                         {}
func (*bench) NamePoseFrame(string) bool            { return false }
func (*bench) Position() lie.Vec3                   { return lie.Vec3{} }
func (*bench) InflateCovariance(_, _ bool)          {}
func (b *bench) Restart(string)                     { b.restarts++ }
func (b *bench) StartOver(string)                   { b.restarts++ }

func (b *bench) AddIMU(t time.Duration, _ ins.Reading) bool {
	b.samples = append(b.samples, t)
	return true
}

func newBench(t *testing.T, assignments ...string) *bench {
	t.Helper()
	params := new(Params)
	table := param.Table(append(params.Rows(), params.FilterRow()))
	table.SetDefaults()
	for _, a := range assignments {
		check.NoError(t, table.Assign(a, "/node"))
	}
	b := new(bench)
	c := new(clock.Clock)
	log := finding.NewLog(c, func(f finding.Finding) { b.codes = append(b.codes, f.Code) })
	b.router = input.NewRouter(func(name string) string { return name }, c, log)
	b.Set = Open(params, Config{Router: b.router, Clock: c, Tree: frames.NewTree("base"), Datum: &b.datum, Filter: b, Findings: log})
	return b
}

func (b *bench) send(topic string, milliseconds int, m msgs.Stamped) {
	m.Head().Stamp = msgs.TimeAt(time.Hour + time.Duration(milliseconds)*time.Millisecond)
	b.router.Receive(topic, m.Type(), msgs.Append(nil, m))
}

func (b *bench) only(t *testing.T) nav.Measurement {
	t.Helper()
	if len(b.measurements) != 1 {
		t.Fatalf("measured %+v", b.measurements)
	}
	return b.measurements[0]
}

func level(gravity float64) *msgs.Imu { return &msgs.Imu{LinearAcceleration: msgs.Vector3{Z: gravity}} }

func TestEverySensorStatesItsTraits(t *testing.T) {
	for _, s := range newBench(t, "extra_odometry.topics:=[lidar]", "extra_fix.topics:=[second]").All {
		if s.Group == "" || s.Timeout <= 0 || len(s.Types) == 0 {
			t.Errorf("got %+v", s)
		}
	}
}

func TestOwnFilterWinsOverTheOverallOne(t *testing.T) {
	b := newBench(t, "filter:=ekf", "gnss_fix.filter:=ct", "odometry.filter:=ct", "extra_odometry.topics:=[a, b]", "extra_odometry.filters:=[left]")
	want := []nav.Source{
		{Kind: nav.Fix, Toward: ins.LeftInvariant},
		{Kind: nav.GroundVelocity, Toward: ins.Classic},
		{Kind: nav.Wheels, Toward: ins.RightInvariant},
		{Kind: nav.Heading, Toward: ins.Classic},
		{Kind: nav.Odometry, Toward: ins.LeftInvariant},
		{Kind: nav.Odometry, Toward: ins.Classic},
	}
	if got := b.Sources[:len(want)]; !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestFirstFixSetsTheDatum(t *testing.T) {
	b := newBench(t)
	b.send("gnss/fix", 0, &msgs.NavSatFix{})
	b.send("gnss/fix", 100, &msgs.NavSatFix{Latitude: 47, Longitude: 8, Altitude: math.NaN()})
	m := b.only(t)
	check.NearVec(t, "position", m.Value, b.datum.Frame().Origin, 0)
	check.NearVec(t, "variance", m.Covariance.Diagonal(), lie.Vec3{X: 4, Y: 4, Z: 16}, 0)
	if m.Measured != [3]bool{true, true, false} {
		t.Errorf("measured %v", m.Measured)
	}
}

func TestGNSSVelocityIsInENUAndNeedsAFix(t *testing.T) {
	b := newBench(t, "gnss_velocity.axes:=ned")
	velocity := &msgs.Vector3Stamped{Vector: msgs.Vector3{X: 1, Y: 2, Z: 3}}
	b.send("gnss/velocity", 0, velocity)
	b.send("gnss/fix", 100, &msgs.NavSatFix{Status: -1})
	b.send("gnss/velocity", 100, velocity)
	check.NearVec(t, "velocity", b.only(t).Value, lie.Vec3{X: 2, Y: 1, Z: -3}, 0)
}

func TestOnlyWheelsMeanAnExactZero(t *testing.T) {
	b := newBench(t, "extra_odometry.topics:=[lidar]")
	b.send("lidar", 0, new(msgs.TwistStamped))
	b.send("wheel/odometry", 0, new(msgs.TwistStamped))
	if kind := b.Sources[b.only(t).Source].Kind; kind != nav.Wheels {
		t.Errorf("got %v", kind)
	}
}

func TestPosesStandInForAnUnfilledTwist(t *testing.T) {
	b := newBench(t, "extra_odometry.topics:=[lidar]")
	for i := range 2 {
		pose := msgs.PoseWithCovariance{Position: msgs.Vector3{X: float64(i)}, Orientation: msgs.Quaternion{Z: 1}}
		b.send("lidar", 500*i, &msgs.Odometry{Pose: pose})
	}
	m := b.only(t)
	check.NearVec(t, "velocity", m.Value, lie.Vec3{X: -2}, 1e-12)
	check.Near(t, "time", (m.Time - time.Hour).Seconds(), 0.25, 0)
}

func TestBearingsAreTurnedAndThinned(t *testing.T) {
	b := newBench(t, "heading.topic:=compass", "heading.convention:=bearing", "heading.offset:=0.1")
	for i := range 3 {
		b.send("compass", 50*i, &msgs.QuaternionStamped{Quaternion: msgs.Quaternion(lie.FromRPY(lie.Vec3{Z: 0.5}).Quat())})
	}
	check.Near(t, "yaw", b.only(t).Value.X, math.Pi/2-0.5+0.1, 1e-12)
}

func TestIMUGapIsBelievedOnceConfirmed(t *testing.T) {
	b := newBench(t)
	for i := range 20 {
		b.send("imu/data", 10*i, level(standardGravity))
	}
	for _, stamp := range []int{9000, 200, 800, 810} { // a lone wild stamp, and then a gap
		b.send("imu/data", stamp, level(standardGravity))
	}
	if len(b.samples) != 23 || b.IMU.Rejected["out of order"] != 1 || !slices.Equal(b.codes, []string{"imu-gap"}) {
		t.Errorf("got %v, %v and %v", b.samples, b.IMU.Rejected, b.codes)
	}
}

func TestIMUInGIsSetAside(t *testing.T) {
	b := newBench(t)
	for i := range 600 {
		b.send("imu/data", 10*i, level(1))
	}
	if !b.IMU.Implausible() || b.restarts != 1 || !slices.Equal(b.codes, []string{"acceleration-in-g"}) {
		t.Errorf("got %d restarts and %v", b.restarts, b.codes)
	}
}

func TestLatestOutcomeIsKept(t *testing.T) {
	b := newBench(t)
	b.Record(&nav.Outcome{Source: 2, Verdict: nav.Used, Count: 5})
	outlier := nav.Outcome{Source: 2, Verdict: nav.Outlier, Count: 4, TestRatio: 1.5}
	s := b.Record(&outlier)
	if s != b.Aiding[2] || s.Fit.Latest != outlier || s.Fit.Streak != 1 || s.Used != 5 || s.Rejected["outlier"] != 4 {
		t.Errorf("got %+v and %+v", s.Input, s.Fit)
	}
}
