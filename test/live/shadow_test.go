//go:build linux

package live

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// offeredBy returns the topics that a node publishes and the services that it offers, as ros2 sees them.
func offeredBy(t *testing.T, node string) (names []string) {
	t.Helper()
	eventually(t, node, func() bool {
		info := start(t, "ros2", "node", "info", "--no-daemon", "--spin-time", "3", node).end()
		_, offered, _ := strings.Cut(info, "Publishers:")
		offered, _, _ = strings.Cut(offered, "Service Clients:")
		names = regexp.MustCompile(`(?m)^ +/[\w/]+`).FindAllString(offered, -1)
		return strings.Contains(offered, "/reset:")
	})
	for i := range names {
		names[i] = strings.TrimSpace(names[i])
	}
	return names
}

// keepsToItself checks that a node offers nothing outside its own name, but for what all nodes share.
func keepsToItself(t *testing.T, node string, shared ...string) {
	t.Helper()
	names := offeredBy(t, node)
	contains(t, strings.Join(names, " "), node+"/odometry/filtered", node+"/odometry/local", node+"/gnss/filtered", node+"/fromLL", node+"/set_pose")
	for _, name := range names {
		if !strings.HasPrefix(name, node+"/") && !slices.Contains(append(shared, "/rosout", "/parameter_events"), name) {
			t.Errorf("it offers %s", name)
		}
	}
}

func TestShadowModeLeavesTheOldStackAlone(t *testing.T) {
	onOneDDSUnlessLong(t, func(t *testing.T) {
		need(t, "robot_localization", "ros2node", "ros2service", "ros2topic")
		params := filepath.Join(t.TempDir(), "robot.yaml")
		check.NoError(t, os.WriteFile(params, []byte("/**:\n  ros__parameters:\n    tf: {map_to_utm: true, earth_to_map: true, isolated: false}\n"), 0o600))
		node := launch(t, "shadow:=true", "params_file:="+params, "output_topic:=odometry/global")
		moving := echo(t, "/tf", "tf2_msgs/msg/TFMessage")
		static := echo(t, "/tf_static", "tf2_msgs/msg/TFMessage", "--qos-durability", "transient_local", "--qos-reliability", "reliable")

		// The old stack has the robot 100 m out in odom. It stops halfway, when a node would otherwise take over.
		s := longStand()
		s.Script[0].Duration = 60
		var events []sim.Event
		for e := range s.Drive().Events() {
			events = append(events, e)
			if m, ok := e.Message.(*msgs.NavSatFix); ok && e.Arrival < sim.At(30) {
				events = append(events, sim.Event{Topic: "/tf", Arrival: e.Arrival, Message: &msgs.TFMessage{Transforms: []msgs.TransformStamped{{
					Header: msgs.Header{Stamp: m.Stamp, FrameID: "odom"}, ChildFrameID: "base_link", Translation: msgs.Vector3{X: 100}, Rotation: msgs.Quaternion{W: 1},
				}}}})
			}
		}
		heard := send(t, slices.Values(events), "", "/ct_eskf/odometry/local").heard()
		check.NearVec(t, "its own pose in odom", heard[len(heard)-1].Position, lie.Vec3{}, 1)

		transforms := moving.await("x: 100.0").output()
		if theirs := strings.Count(transforms, "x: 100.0"); strings.Count(transforms, "child_frame_id") != theirs {
			t.Errorf("/tf has more than the old stack's %d transforms", theirs)
		}
		if mountings := static.await("gnss_link").output(); strings.Contains(mountings, "frame_id: map") {
			t.Errorf("/tf_static has the datum:\n%s", mountings)
		}
		if regexp.MustCompile(`other-parent|external-odom|took-over|no-transform`).MatchString(node.output()) {
			t.Errorf("it said:\n%s", node.output())
		}
		keepsToItself(t, "/ct_eskf", "/tf", "/tf_static")
		contains(t, ros2(t, "service", "call", "/ct_eskf/fromLL", "robot_localization/srv/FromLL", "{ll_point: {latitude: 47.401, longitude: 8.5}}"), "y=11")
	})
}

// The tutorial's launch file has remappings of its own, offers /fromLL, and can stop Nav2.
func TestShadowModeOfTheTutorialInANamespace(t *testing.T) {
	need(t, "robot_localization", "ros2node")
	node := start(t, "ros2", "launch", "ct_eskf", "nav2_gps.launch.xml", "use_sim_time:=false", "namespace:=rover", "hold_nav2:=true", "shadow:=true")
	node.await("listening to")
	keepsToItself(t, "/rover/ct_eskf", "/tf", "/tf_static", "/rover/tf", "/rover/tf_static")
	if strings.Contains(node.output(), "hold_nav2") {
		t.Errorf("it holds Nav2:\n%s", node.output())
	}
}
