//go:build linux

package live

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

func echo(t *testing.T, topic, rosType string, flags ...string) *process {
	return start(t, "ros2", append([]string{"topic", "echo", "--no-daemon", "--full-length", topic, rosType}, flags...)...)
}

func lookUp(t *testing.T, parent, child string) lie.Vec3 {
	return numbers(t, start(t, "/usr/bin/python3", "lookup.py", parent, child).wait(0), "translation")
}

// longStand is slow to sample, so that it is cheap to send for as long as a test needs it.
func longStand() sim.Scenario {
	s := sim.Rover(sim.Stand(900))
	s.IMU.Rate, s.Wheels.Rate, s.Fix.Rate, s.Doppler.Rate = 20, 5, 1, 0
	return s
}

// libfaketime steps the clock for rcl and DDS in this one process. Go reads the kernel's, and does not see it.
// Fast DDS 2.9 can crash in its own shared-memory transport after such a step, as docs/limits.md says.
func TestAStepOfTheClockStopsNothing(t *testing.T) {
	need(t, "rmw_cyclonedds_cpp")
	t.Setenv("RMW_IMPLEMENTATION", "rmw_cyclonedds_cpp")
	libraries, _ := filepath.Glob("/usr/lib/*/faketime/libfaketimeMT.so.1")
	if len(libraries) == 0 {
		t.Skip("SKIPPED: LIBFAKETIME IS NOT INSTALLED")
	}
	offset := filepath.Join(t.TempDir(), "offset")
	setClock := func(seconds string) {
		check.NoError(t, os.WriteFile(offset+".new", []byte(seconds), 0o600))
		check.NoError(t, os.Rename(offset+".new", offset))
	}
	setClock("+0")
	node := start(t, "env", "LD_PRELOAD="+libraries[0], "FAKETIME_TIMESTAMP_FILE="+offset, "FAKETIME_NO_CACHE=1", "FAKETIME_DONT_FAKE_MONOTONIC=1",
		nodeProgram()).await("no message yet") // so its timer runs
	setClock("-3600")
	start(t, "ros2", "topic", "pub", "-w", "0", "/imu/data", "std_msgs/msg/String")
	node.await("has the type").signal(syscall.SIGINT).wait(0) // no message of that type reaches it, so only its timer can notice
}

func TestRosoutAndParameterEvents(t *testing.T) {
	need(t, "ros2service")
	start(t, nodeProgram()).await("listening to")
	log := echo(t, "/rosout", "rcl_interfaces/msg/Log", "--qos-durability", "transient_local", "--qos-reliability", "reliable")
	events := echo(t, "/parameter_events", "rcl_interfaces/msg/ParameterEvent")
	log.await("name: ct_eskf")
	eventually(t, "a parameter event", func() bool {
		ros2(t, "service", "call", "/ct_eskf/set_parameters", "rcl_interfaces/srv/SetParameters", "{parameters: [{name: output_rate, value: {type: 3, double_value: 12.5}}]}")
		return strings.Contains(events.output(), "double_value: 12.5")
	})
	contains(t, events.output(), "node: /ct_eskf", "changed_parameters:\n- name: output_rate")
}

func TestTFHeals(t *testing.T) {
	need(t, "tf2_ros_py")
	other := func(parent, child string) *process {
		link := fmt.Sprintf("{transforms: [{header: {frame_id: %s}, child_frame_id: %s, transform: {translation: {x: 7.0, y: -2.0}}}]}", parent, child)
		return start(t, "ros2", "topic", "pub", "-r", "100", "-p", "1000", "-w", "0", "/tf", "tf2_msgs/msg/TFMessage", link)
	}
	base, localiser := other("odom", "base_link"), other("map", "odom")
	node := start(t, nodeProgram()).await("[external-odom]").await("[other-parent]")
	send(t, longStand().Drive().Events(), "", "/odometry/filtered")
	node.await("now aligning")
	base.signal(syscall.SIGKILL)
	localiser.signal(syscall.SIGKILL)
	node.await(`now publishes "odom" to "base_link"`).await(`now publishes "map" to "odom"`)
	check.NearVec(t, "odom to base_link", lookUp(t, "odom", "base_link"), lie.Vec3{X: 7, Y: -2}, 0.1)
	check.Below(t, "map to base_link", lookUp(t, "map", "base_link").Norm(), 1.5)
	before := strings.Count(node.output(), "[external-odom]")
	other("odom", "base_link")
	node.awaitTimes("[external-odom]", before+1)
}

func TestAKilledNodeComesBackToTheSameWorld(t *testing.T) {
	need(t)
	file := filepath.Join(t.TempDir(), "state.yaml")
	run := func(s sim.Scenario) (node *process, heard []heard) {
		node = start(t, nodeProgram(), "--ros-args", "-p", "state_file:="+file)
		heard = send(t, s.Drive().Events(), "", "/odometry/filtered").heard()
		<-node.signal(syscall.SIGKILL).done
		return node, heard
	}
	s := sim.Rover(sim.Stand(3), sim.Straight(10, 3), sim.Turn(10, 3, 2), sim.Straight(4, 1), sim.Stand(20))
	_, before := run(s)
	parked := before[len(before)-1]

	s.Origin, s.Heading = rig.End(s)
	s.Seed, s.Script = 2, []sim.Leg{sim.Stand(10)}
	node, after := run(s)
	contains(t, node.output(), "from the state file", "the saved heading is used")
	soon := after[2*int(s.IMU.Rate)]
	check.NearVec(t, "place in the map", soon.Position, parked.Position, 0.1)
	check.Near(t, "heading", math.Remainder(soon.Yaw-s.Heading, 2*math.Pi), 0, 3*sim.Degree)
	check.Below(t, "its sigma", math.Sqrt(soon.YawVariance), 3*sim.Degree)

	s.Origin = earth.FromECEF(s.Origin.Frame().ToECEF(lie.Vec3{Y: 20}))
	node, carried := run(s)
	contains(t, node.output(), "not where it was parked")
	check.Above(t, "yaw variance", carried[len(carried)-1].YawVariance, 3)

	check.NoError(t, os.Truncate(file, 100))
	start(t, nodeProgram(), "--ros-args", "-p", "state_file:="+file).await("is damaged, so this is a cold start").await("listening to")
}

func TestStartsUnderAParentLaunchFile(t *testing.T) {
	need(t)
	output := start(t, "ros2", "launch", "testdata/parent.launch.xml").await("listening to").output()
	contains(t, output, "autostart", "robot_name", "for_others.yaml (which has no block", "qos_overrides./tf", "the parent's params_file is its own")
	check.Near(t, "lines about what is ignored", float64(strings.Count(output, "ignored")), 1, 0)
	missing := start(t, "ros2", "launch", "ct_eskf", "ct_eskf.launch.xml", "params_file:=/no such/robot.yaml")
	contains(t, missing.end(), "parameter file /no such/robot.yaml: no such file", "exit code 1")
}

func TestStandsInForNav2sGPSTutorial(t *testing.T) {
	need(t, "robot_localization", "ros2service", "tf2_ros_py")
	s := longStand()
	s.Origin, s.IMU.Lever, s.Antenna = earth.Degrees(39.7, -105, 1600), lie.Vec3{}, lie.Vec3{}
	events := sim.Inject(s.Drive().Events(), orientedBy(s.Heading),
		sim.Rename(sim.IMUTopic, "/imu"), sim.Rename(sim.FixTopic, "/gps/fix"), sim.Rename(sim.WheelsTopic, "/odom"))
	node := start(t, "ros2", "launch", "ct_eskf", "nav2_gps.launch.xml", "use_sim_time:=false", "params_file:=/nav2/own.yaml")
	fix := echo(t, "/gps/filtered", "sensor_msgs/msg/NavSatFix", "--once")
	send(t, events, "", "/odometry/global")
	node.await("now tracking")
	latitude, longitude := earth.FromECEF(s.Origin.Frame().ToECEF(lie.Vec3{X: 1000})).Degrees()
	goal := ros2(t, "service", "call", "/fromLL", "robot_localization/srv/FromLL", fmt.Sprintf("{ll_point: {latitude: %v, longitude: %v}}", latitude, longitude))
	check.NearVec(t, "from the robot to the goal", numbers(t, goal, "msg.Point(").Sub(lookUp(t, "map", "base_link")), lie.Vec3{X: 1000}, 0.08)
	contains(t, fix.wait(0), "latitude: 39.")

	ros2(t, "service", "call", "/reset", "std_srvs/srv/Empty", "{}")
	node.awaitTimes("now tracking", 2)
	local := echo(t, "/odometry/local", "nav_msgs/msg/Odometry", "--once", "--field", "pose.covariance").wait(0)
	check.Below(t, "variance in odom after a reset", numbers(t, "first "+local, "first").X, 5)
}
