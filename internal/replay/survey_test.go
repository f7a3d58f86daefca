package replay

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

// A covariance of rank one is a single error, so moving the erring estimate shows what it must become.
func TestAFramesCovarianceFollowsFiniteDifferences(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		const step = 1e-6
		m := Mounting{pose: pose{lie.Exp(check.Vec(t, "mounting", 2)), check.Vec(t, "lever", 3)}}
		attitude, linear, angular := lie.Exp(check.Vec(t, "attitude", 2)), check.Vec(t, "linear", 1), check.Vec(t, "angular", 1)
		outer := func(a, b lie.Vec3) (c [36]float64) {
			v := [6]float64{a.X, a.Y, a.Z, b.X, b.Y, b.Z}
			for i := range c {
				c[i] = v[i/6] * v[i%6]
			}
			return c
		}
		moved := func(size float64) *msgs.Odometry {
			e := &node.Estimate{Latitude: math.NaN()}
			o := &e.Odometry
			o.Pose.Position, o.Pose.Orientation = msgs.Vector3(linear.Scale(size)), msgs.Quaternion(lie.Exp(angular.Scale(size)).Mul(attitude).Quat())
			o.Twist.Linear, o.Twist.Angular = msgs.Vector3(linear.Scale(size)), msgs.Vector3(angular.Scale(size))
			o.Pose.Covariance, o.Twist.Covariance = outer(linear, angular), outer(linear, angular)
			m.move(e, lie.Identity())
			return o
		}
		a, b := moved(0), moved(step)
		slope := func(u, v msgs.Vector3) lie.Vec3 { return lie.Vec3(v).Sub(lie.Vec3(u)).Scale(1 / step) }
		ofPose := outer(slope(a.Pose.Position, b.Pose.Position), lie.Log(poseOf(b).rotation.Mul(poseOf(a).rotation.T())).Scale(1/step))
		ofTwist := outer(slope(a.Twist.Linear, b.Twist.Linear), slope(a.Twist.Angular, b.Twist.Angular))
		for i := range ofPose {
			check.Near(t, "pose", a.Pose.Covariance[i], ofPose[i], 1e-3)
			check.Near(t, "twist", a.Twist.Covariance[i], ofTwist[i], 1e-3)
		}
	})
}

func TestEachStampIsServedOrCounted(t *testing.T) {
	s := &Stamps{Name: "/scan"}
	for _, ms := range []time.Duration{1050, 0, 500, 1000, 1050, 1500, 2000, 2050, 2150, 2200, 9000} {
		check.NoError(t, s.Add(ms*time.Millisecond))
	}
	s.begin()
	var rows []string
	// At 1 m/s, with a gap, a reset that jumps, one that does not, and a clock that steps back.
	for _, c := range []struct{ ms, x, resets float64 }{{1000, 0, 0}, {1100, 0.1, 0}, {2000, 1, 0}, {2100, 5, 1}, {2200, 5.1, 2}, {1000, 7, 3}, {1100, 7.1, 3}} {
		e := node.Estimate{Resets: int(c.resets)}
		e.Odometry.Stamp, e.Odometry.Twist.Linear.X = msgs.TimeAt(time.Duration(c.ms)*time.Millisecond), 1
		e.Odometry.Pose.Position.X, e.Odometry.Pose.Orientation.W = c.x, 1
		if c.ms == 1000 {
			e.Odometry.Pose.Covariance[35] = 0.5
		}
		check.NoError(t, s.serve(&e, func(e *node.Estimate) error {
			rows = append(rows, fmt.Sprintf("%v %.2f", e.Odometry.Stamp.SinceEpoch(), e.Odometry.Pose.Position.X))
			return nil
		}))
	}
	if got, want := strings.Join(rows, ", "), "1s 0.00, 1.05s 0.05, 1.05s 0.05, 2s 1.00, 2.15s 5.05, 2.2s 5.10"; got != want {
		t.Errorf("the rows are %s, want %s", got, want)
	}
	want := "6 of 11 have a pose (1 with no known heading); no pose: 1 before the first estimate, 1 after the last estimate, " +
		"1 in gaps of over 0.25 s, 1 at a reset, 1 unset or damaged"
	if got := s.counts().String(); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheSummaryHasTheDatumAndTheStamps(t *testing.T) {
	events := Events(sim.Rover(sim.Stand(3)).Drive().Events())
	s := &Survey{UTM: true, Stamps: &Stamps{Name: "/shutter", ByArrival: true}}
	check.NoError(t, errors.Join(s.Stamps.Add(sim.At(2)), s.Stamps.Add(sim.At(4))))
	job := Job{Source: events, Topics: events.Topics(), Params: node.DefaultParams(), Survey: s}
	check.NoError(t, job.Params.Set("datum", "[47.4, 8.5, 450]"))
	rows := 0
	s.OnPose = append(s.OnPose, func(*node.Estimate) error {
		rows++
		return nil
	})
	for range 2 { // as for a score, which must add no rows
		_, err := job.Run(t.Context())
		check.NoError(t, err)
	}
	const want = `Track
  frame     base_link
  datum     [47.400000000, 8.500000000, 450.0000]
  UTM zone  32 north, EPSG:32632
  stamps    /shutter, by arrival, since its type has no header: 1 of 2 have a pose (1 with no known heading); no pose: 1 after the last estimate
`
	if got := s.Summary().String(); got != want || rows != 1 {
		t.Errorf("%d rows, and:\n%s", rows, got)
	}
}

// After its clock has gone back, the node would take initial.rpy again, wherever the vehicle then points.
func TestTwoPassesAreOnlyForAnRTKDriveThatStartsOnce(t *testing.T) {
	for name, c := range map[string]struct {
		edit func(*sim.Scenario)
		want bool
	}{
		"RTK":            {func(*sim.Scenario) {}, true},
		"ordinary fixes": {func(s *sim.Scenario) { s.Fix.Horizontal = 1 }, false},
		"parked":         {func(s *sim.Scenario) { s.Script = []sim.Leg{sim.Stand(5)} }, false},
		"time goes back": {func(s *sim.Scenario) {
			s.Faults = []sim.Fault{sim.ClockOffset(-60).Between(12, 99)}
		}, false},
	} {
		s := sim.Rover(sim.Tour(16, 5)...)
		c.edit(&s)
		events := Events(s.Drive().Events())
		r := run{Job: Job{Source: events, Topics: events.Topics(), Params: node.DefaultParams(), Smooth: true, TwoPasses: true}}
		check.NoError(t, r.startAligned(t.Context()))
		if got := r.Params.Get("initial.rpy"); (got != "[]") != c.want {
			t.Errorf("%s: initial.rpy is %s", name, got)
		}
	}
}

func TestFilesOfStamps(t *testing.T) {
	want := []time.Duration{1700000000_123456789, 1700000001_500000000}
	for _, text := range []string{
		"1700000000.123456789\n1700000001.5",
		"\ufeff# photographs\r\n\r\n 1700000000123456789\r\n1.7000000015e+09\r\n",
		"\"Timestamp\",file\n\"1700000000.123456789\",a.jpg\n1700000001.5,b.jpg\n",
		"1700000000.123456789 0 0 0 0 0 0 1\n1700000001.5\t7\n",
	} {
		var s Stamps
		if check.NoError(t, s.ReadLines(strings.NewReader(text))); !slices.Equal(s.times, want) {
			t.Errorf("%q gave %d", text, s.times)
		}
	}
	for text, want := range map[string]string{
		"1\n1700000001,5":          "line 2: \"1700000001,5\" may have a decimal comma",
		"1700000001500":            "is not a stamp; start each line with seconds",
		"IMG_1.jpg 1700000001":     "line 1: \"IMG_1.jpg\" is not a stamp",
		"stamp\n\nNaN":             "line 3",
		"-1":                       "is not a stamp",
		strings.Repeat("1", 1<<17): "line 1 is over 64 KiB",
	} {
		if err := new(Stamps).ReadLines(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q gave %v, want %q", text, err, want)
		}
	}
}

func TestFixedPointIsExact(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		n, decimals := rapid.Int64().Draw(t, "n")>>rapid.IntRange(0, 63).Draw(t, "shift"), rapid.IntRange(1, 10).Draw(t, "decimals")
		var r row
		r.fixed(n, decimals)
		if want := big.NewRat(n, int64(math.Pow10(decimals))).FloatString(decimals); string(r.text) != want {
			t.Fatalf("got %s, want %s", r.text, want)
		}
	})
}

func BenchmarkCSVRow(b *testing.B) {
	e := node.Estimate{Latitude: 35.667573994, Longitude: 139.791073789, Altitude: 41.2}
	o := &e.Odometry
	o.Stamp, o.Twist.Linear = msgs.Time{Sec: 1700000000, Nanosec: 123456789}, msgs.Vector3{X: 8.1, Y: 0.02, Z: -0.01}
	o.Pose.Position, o.Pose.Orientation = msgs.Vector3{X: -812.3, Y: 1290.7, Z: 2.2}, msgs.Quaternion(lie.Exp(lie.Vec3{X: 0.01, Y: -0.02, Z: 2}).Quat())
	for i := range 6 {
		o.Pose.Covariance[7*i] = 3e-4
	}
	write := CSV(io.Discard, new(Survey))
	for b.Loop() {
		check.NoError(b, write(&e))
	}
}
