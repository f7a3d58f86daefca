//go:build linux

package live

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

func TestFromLLWaitsForTheDatum(t *testing.T) {
	onEachDDS(t, func(t *testing.T) {
		need(t, "robot_localization", "ros2service")
		node := start(t, nodeProgram()).await("listening to")
		goal := start(t, "ros2", "service", "call", "/fromLL", "robot_localization/srv/FromLL", "{ll_point: {latitude: 47.401, longitude: 8.5}}")
		node.await("the answer waits for the first fix")
		start(t, "ros2", "topic", "pub", "-r", "10", "/gnss/fix", "sensor_msgs/msg/NavSatFix",
			"{header: {stamp: {sec: 1}}, status: {status: 0}, latitude: 47.4, longitude: 8.5, altitude: 450.0}")
		check.NearVec(t, "the goal", numbers(t, goal.wait(0), "msg.Point("), lie.Vec3{Y: 111.19}, 0.01)
	})
}

func TestALatchedPoseArrives(t *testing.T) {
	onEachDDS(t, func(t *testing.T) {
		need(t, "ros2topic")
		pose := fmt.Sprintf("{header: {frame_id: map, stamp: {sec: %.0f}}, pose: {pose: {position: {x: 12.0, y: -7.0}, orientation: {z: 1.0, w: 0.0}}}}", sim.At(-120).Seconds())
		start(t, "ros2", "topic", "pub", "-t", "1", "-w", "0", "--keep-alive", "600", "--qos-durability", "transient_local", "--qos-reliability", "reliable",
			"/amcl_pose", "geometry_msgs/msg/PoseWithCovarianceStamped", pose).await("publishing #1")
		node := start(t, nodeProgram(), "--ros-args", "-p", "pose.topic:=amcl_pose")
		s := sim.Rover(sim.Stand(10))
		s.Fix.Rate, s.Doppler.Rate, s.Wheels.Encoders = 0, 0, true
		heard := send(t, s.Drive().Events(), "", "/odometry/filtered").heard()
		check.NearVec(t, "place", heard[len(heard)-1].Position, lie.Vec3{X: 12, Y: -7}, 0.2)
		if regexp.MustCompile(`WARN.*/amcl_pose`).MatchString(node.output()) {
			t.Errorf("it said:\n%s", node.output())
		}
	})
}

// Fast DDS allows a process one type on a topic, and the driver's is not the node's usual one.
func TestSharesAContainerWithADriver(t *testing.T) {
	need(t, "rclcpp_components")
	installBystander(t)
	onEachDDS(t, func(t *testing.T) {
		container := start(t, "ros2", "launch", "testdata/drivers.launch.xml")
		container.awaitTimes("the velocity has a subscriber", 2)
		if output := container.output(); strings.Contains(output, "cannot") || strings.Contains(output, "ERROR") {
			t.Errorf("it said:\n%s", output)
		}
	})
}

func TestOffersWhatRobotLocalizationDoes(t *testing.T) {
	need(t, "robot_localization", "ros2service", "tf2_ros_py")
	node := start(t, nodeProgram(), "--ros-args", "-p", "datum:=[47.4, 8.5, 450]", "-p", "tf.map_to_utm:=true", "-p", "tf.time_offset:=5.0")
	points := ros2(t, "service", "call", "/fromLLArray", "robot_localization/srv/FromLLArray",
		"{ll_points: [{latitude: 47.4, longitude: 8.5}, {latitude: 47.401, longitude: 8.5}]}")
	check.NearVec(t, "the second point", numbers(t, points, "msg.Point("), lie.Vec3{Y: 111.19}, 0.01)
	check.NearVec(t, "map in utm, by PROJ", lookUp(t, "utm", "map"), lie.Vec3{X: 462271.8778, Y: 5249737.3966, Z: 450}, 0.002)
	ros2(t, "topic", "pub", "--once", "--keep-alive", "2", "/set_pose", "geometry_msgs/msg/PoseWithCovarianceStamped", "{header: {frame_id: map}}")
	node.await("restarted from the given pose")

	stamps := echo(t, "/tf", "tf2_msgs/msg/TFMessage")
	s := longStand()
	s.Script[0].Duration = 30
	send(t, s.Drive().Events(), "", "/odometry/filtered")
	stamps.await(fmt.Sprintf("sec: %.0f", sim.At(34).Seconds()))
}

func TestTheTutorialsLaterRobotInANamespace(t *testing.T) {
	need(t, "robot_localization", "ros2service", "tf2_ros_py")
	s := longStand()
	node := start(t, "ros2", "launch", "ct_eskf", "nav2_gps.launch.xml", "use_sim_time:=false", "namespace:=rover")
	send(t, sim.Inject(s.Drive().Events(), orientedBy(s.Heading),
		sim.Rename(sim.StaticTFTopic, "/rover/tf_static"), sim.Rename(sim.FixTopic, "/gps/fix"), sim.Rename(sim.WheelsTopic, "/odom")), "/rover", "/rover/odometry/global")
	node.await("now tracking")
	echo(t, "/rover/ct_eskf/ready", "std_msgs/msg/Bool", "--qos-durability", "transient_local", "--qos-reliability", "reliable").await("data: true")
	lookup := start(t, "/usr/bin/python3", "lookup.py", "map", "gnss_link", "--ros-args", "-r", "/tf:=/rover/tf", "-r", "/tf_static:=/rover/tf_static")
	antenna := numbers(t, lookup.wait(0), "translation")
	check.NearVec(t, "the antenna, which is the datum", antenna, lie.Vec3{Z: s.Antenna.Z}, 0.1)
	contains(t, ros2(t, "service", "call", "/fromLL", "robot_localization/srv/FromLL", "{ll_point: {latitude: 47.401, longitude: 8.5}}"), "y=11")
}

func TestTheManifestHasWhatTheComponentIncludes(t *testing.T) {
	manifest, err := os.ReadFile(filepath.Join(check.Root(), "package.xml"))
	check.NoError(t, err)
	source, err := os.ReadFile(filepath.Join(check.Root(), "component/component.cpp"))
	check.NoError(t, err)
	includes := regexp.MustCompile(`#include <(\w+)/`).FindAllStringSubmatch(string(source), -1)
	check.Above(t, "includes", float64(len(includes)), 3)
	if at := slices.IndexFunc(includes, func(m []string) bool { return !strings.Contains(string(manifest), "<depend>"+m[1]+"<") }); at >= 0 {
		t.Errorf("it lacks %s", includes[at][1])
	}
}
