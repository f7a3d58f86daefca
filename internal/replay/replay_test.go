package replay

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

func TestChoosesTopics(t *testing.T) {
	imu, fix := &msgs.Imu{LinearAcceleration: msgs.Vector3{Z: 9.8}}, &msgs.NavSatFix{Latitude: 1}
	odometry, twist, vector := new(msgs.Odometry), new(msgs.TwistStamped), new(msgs.Vector3Stamped)
	type topics map[string]msgs.Message
	for _, c := range []struct {
		topics
		assignment, want string
	}{
		{topics{"/imu/data": imu, "/imu/rpy": vector, "/odometry/filtered": odometry, "/cmd_vel": twist, "/gps/filtered": fix, "/odometry/gps": odometry}, "", "/imu/data   "},
		{topics{"/a/imu/data": imu, "/camera/imu": imu, "/fix": fix, "/vel": twist, "/odom": odometry}, "", "/a/imu/data /fix /vel /odom"},
		{topics{"/livox": imu, "/ublox/navheading": imu, "/ublox/fix": fix, "/ublox/fix_velocity": twist, "/diff_drive_controller/odom": odometry, "/odom": odometry}, "",
			"/livox /ublox/fix /ublox/fix_velocity /diff_drive_controller/odom"},
		{topics{"/mavros/imu/data": imu, "/mavros/global_position/global": fix, "/mavros/global_position/raw/fix": fix, "/mavros/global_position/raw/gps_vel": twist}, "",
			"/mavros/imu/data /mavros/global_position/raw/fix /mavros/global_position/raw/gps_vel "},
		{topics{"/imu": imu, "/gnss/fix": &msgs.NavSatFix{Status: -1}, "/other": fix, "/gps/vel": vector, "/gps/dop": vector}, "", "/imu /other /gps/vel "},
		{topics{"/imu/data": imu, "/odometry/filtered": odometry}, "odometry.topic:=/odometry/filtered", "/imu/data   /odometry/filtered"},
		{topics{"/imu": imu, "/imu/filtered": imu, "/mavros/odometry/in": odometry, "/my/odom": odometry}, "extra_odometry.topics:=[/my/odom]", "/imu   "},
		{topics{"/imu/data": imu}, "gnss_fix.topic:=/gps", "gnss_fix.topic is /gps, but the bag has no sensor_msgs/msg/NavSatFix or gps_msgs/msg/GPSFix by that name; choose among its topics:\n  /imu/data (sensor_msgs/msg/Imu)"},
		{topics{"/fix": fix}, "", "the bag has no IMU (sensor_msgs/msg/Imu); record one, or name it with -p imu.topic:=NAME. Its topics:\n  /fix (sensor_msgs/msg/NavSatFix)"},
	} {
		var list []sim.Event
		for name, m := range c.topics {
			list = append(list, sim.Event{Topic: name, Message: m})
		}
		events, params := Events(slices.Values(list)), node.DefaultParams()
		if c.assignment != "" {
			check.NoError(t, params.Assign(c.assignment, node.DefaultName))
		}
		choices, err := Choose(events, events.Topics(), &params, node.DefaultName)
		var names []string
		for _, choice := range choices {
			names = append(names, choice.Topic.Name)
		}
		got := strings.Join(names, " ")
		if err != nil {
			got = err.Error()
		}
		if got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestNumbersReadBack(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		want, decimals := rapid.Float64().Draw(t, "value"), rapid.IntRange(1, 10).Draw(t, "decimals")
		r := row{separator: ','}
		r.add(decimals, want, math.NaN())
		fields := strings.Split(string(r.text), ",")
		got, err := strconv.ParseFloat(fields[1], 64)
		check.NoError(t, err)
		check.Near(t, string(r.text), got, want, 0.75*math.Pow10(-decimals))
		if fields[2] != "NaN" {
			t.Errorf("NaN became %s", fields[2])
		}
	})
}

func TestInspectWarnsOfADeadReceiverAndLeavesItOn(t *testing.T) {
	s := sim.Rover(sim.Tour(20, 2)...)
	s.Fix.Rate, s.Doppler.Rate = 0, 0
	events := Events(s.Drive().Events())
	job := Job{Source: events, Topics: events.Topics(), Params: node.DefaultParams()}
	_, err := job.Fit()
	check.NoError(t, err)
	result, err := job.Inspect(t.Context())
	check.NoError(t, err)
	warned := slices.ContainsFunc(result.Findings, func(f node.Finding) bool { return f.Code == "no-gnss" && f.Level == node.Warning })
	if !warned || strings.Contains(result.Parameters, "gnss_fix.topic") {
		t.Errorf("it found %v, and wrote %s", result.Findings, result.Parameters)
	}
}

func TestASensorThatTheUserHasTurnedOffStaysOff(t *testing.T) {
	events := Events(sim.Rover(sim.Stand(1)).Drive().Events())
	job := Job{Source: events, Topics: events.Topics(), Params: node.DefaultParams()}
	check.NoError(t, job.Params.Set("odometry.topic", ""))
	_, err := job.Fit()
	check.NoError(t, err)
	if written := job.ParamFile(job.Params); !strings.Contains(written, `odometry.topic: ""`) {
		t.Errorf("it wrote %s", written)
	}
}
