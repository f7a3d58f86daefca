//go:build linux

package live

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

// pose is a line of robot.py.
type pose struct{ Time, X, Y, Yaw, Speed float64 }

func (p pose) distance(q pose) float64 { return math.Hypot(p.X-q.X, p.Y-q.Y) }

// seenFrom returns the step from another pose, in that one's axes.
func (p pose) seenFrom(q pose) lie.Vec3 {
	step := lie.FromRPY(lie.Vec3{Z: q.Yaw}).ApplyT(lie.Vec3{X: p.X - q.X, Y: p.Y - q.Y})
	step.Z = math.Remainder(p.Yaw-q.Yaw, 2*math.Pi)
	return step
}

// field is a simulated robot, the node and Nav2, in one namespace.
type field struct {
	t           *testing.T
	namespace   string
	robot, node *process
	nav2        *process
}

func openField(t *testing.T, name string) *field {
	params := filepath.Join(t.TempDir(), "robot.yaml")
	check.NoError(t, os.WriteFile(params, []byte("/**:\n  ros__parameters:\n    planar: true\n    ready.position_sigma: 0.3\n"), 0o600))
	f := &field{t: t}
	ours := []string{"launch", "ct_eskf", "nav2_gps.launch.xml", "use_sim_time:=false", "hold_nav2:=true", "localization_params_file:=" + params}
	theirs := []string{"launch", "testdata/nav2.launch.xml"}
	if name != "" {
		f.namespace, ours, theirs = "/"+name, append(ours, "namespace:="+name), append(theirs, "robot:="+name)
	}
	f.nav2 = start(t, "ros2", theirs...)
	f.node = start(t, "ros2", ours...)
	f.robot = f.python("robot.py")
	return f
}

// python starts a script as Nav2's launch files start their nodes.
func (f *field) python(args ...string) *process {
	namespace := "__ns:=/" + strings.TrimPrefix(f.namespace, "/")
	return start(f.t, "/usr/bin/python3", append(args, "--ros-args", "-r", namespace, "-r", "/tf:=tf", "-r", "/tf_static:=tf_static")...)
}

func (f *field) mission(waypoints ...pose) *process {
	var places [][2]float64
	for _, w := range waypoints {
		latitude, longitude := earth.FromECEF(earth.Degrees(47.4, 8.5, 450).Frame().ToECEF(lie.Vec3{X: w.X, Y: w.Y})).Degrees()
		places = append(places, [2]float64{latitude, longitude})
	}
	text, err := json.Marshal(places)
	check.NoError(f.t, err)
	return f.python("mission.py", string(text))
}

// track returns the robot's lines of a kind: "truth" or "odom".
func (f *field) track(kind string) (all []pose) {
	for line := range strings.Lines(f.robot.output()) {
		var p pose
		if text, found := strings.CutPrefix(line, kind); found && json.Unmarshal([]byte(text), &p) == nil {
			all = append(all, p)
		}
	}
	return all
}

func (f *field) now() pose {
	truth := f.track("truth")
	return truth[len(truth)-1]
}

func (f *field) awaitSpeed() {
	eventually(f.t, "full speed", func() bool {
		time.Sleep(100 * time.Millisecond)
		return f.now().Speed > 0.7
	})
}

func killNode(launch *process) {
	started := regexp.MustCompile(`cteskf_node-\d+\]: process started with pid \[(\d+)`).FindAllStringSubmatch(launch.output(), -1)
	pid, err := strconv.Atoi(started[len(started)-1][1])
	check.NoError(launch.t, err)
	check.NoError(launch.t, syscall.Kill(pid, syscall.SIGKILL))
}

// checkOdom holds each step in odom to the true one, over the crash too.
func (f *field) checkOdom() {
	truth, odom := f.track("truth"), f.track("odom")
	trueAt := func(p pose) pose {
		at, _ := slices.BinarySearchFunc(truth, p.Time-0.005, func(q pose, t float64) int { return int(math.Copysign(1, q.Time-t)) })
		return truth[min(at, len(truth)-1)]
	}
	var longest, worst float64
	for i := 1; i < len(odom); i++ {
		longest = max(longest, odom[i].Time-odom[i-1].Time)
		worst = max(worst, odom[i].seenFrom(odom[i-1]).Sub(trueAt(odom[i]).seenFrom(trueAt(odom[i-1]))).Norm())
	}
	f.t.Logf("TF was absent for %.2f s, and odom's worst step was %.3f m and rad off", longest, worst)
	check.Below(f.t, "worst step in odom", worst, 0.3)
}

func TestNav2WaitsDrivesAndStops(t *testing.T) {
	onOneDDSUnlessLong(t, func(t *testing.T) {
		need(t, "nav2_bringup", "nav2_regulated_pure_pursuit_controller", "robot_localization", "tf2_ros_py")
		if os.Getenv("RMW_IMPLEMENTATION") == "rmw_fastrtps_cpp" {
			// Its shared memory can keep a respawned node from its peers, as docs/nav2.md says. ROS_LOCALHOST_ONLY would turn that on.
			profile, err := filepath.Abs("testdata/fastdds_udp.xml")
			check.NoError(t, err)
			t.Setenv("FASTRTPS_DEFAULT_PROFILES_FILE", profile)
			t.Setenv("ROS_LOCALHOST_ONLY", "0")
		}
		for name, namespace := range map[string]string{"plain": "", "in a namespace": "rover"} {
			t.Run(name, func(t *testing.T) {
				if !*long && namespace == "" {
					t.Skip("needs -long")
				}
				driveWithNav2(t, openField(t, namespace))
			})
		}
	})
}

func (f *field) driveUntilReady() {
	byHand := start(f.t, "ros2", "topic", "pub", "-r", "10", "-p", "1000", f.namespace+"/cmd_vel", "geometry_msgs/msg/Twist", "{linear: {x: 0.3}}")
	f.node.await("]: ready")
	f.t.Logf("ready after %.1f m by hand", f.now().distance(pose{}))
	byHand.signal(syscall.SIGKILL)
}

func TestTheHoldOutlastsARestartOfNav2AndGivesItsLimitsBack(t *testing.T) {
	need(t, "nav2_bringup", "nav2_regulated_pure_pursuit_controller", "rmw_cyclonedds_cpp", "tf2_ros_py")
	if !*long {
		t.Skip("needs -long")
	}
	t.Setenv("RMW_IMPLEMENTATION", "rmw_cyclonedds_cpp")
	f := openField(t, "")
	f.node.await("not ready: the heading is not known")
	f.driveUntilReady()
	f.node.await("the robot may drive")
	f.nav2.signal(syscall.SIGINT).end()
	start(t, "ros2", "launch", "testdata/nav2.launch.xml").await("Managed nodes are active")
	f.node.awaitTimes("the robot may drive", 2)

	f.robot.signal(syscall.SIGUSR1)
	f.node.await("so the robot stops").signal(syscall.SIGINT).wait(0)
	contains(t, ros2(t, "service", "call", "/velocity_smoother/get_parameters", "rcl_interfaces/srv/GetParameters", "{names: [max_velocity]}"), "[0.8, 0.0, 1.0]")
	if strings.Contains(f.node.output(), "Traceback") {
		t.Errorf("it said:\n%s", f.node.output())
	}
}

func driveWithNav2(t *testing.T, f *field) {
	waypoints := []pose{{X: -3, Y: 3}, {X: 3, Y: 4}, {X: 3, Y: 1}}
	mission := f.mission(waypoints...).await("asking")
	f.node.await("not ready: the heading is not known")
	f.robot.await("odom ")
	time.Sleep(5 * time.Second) // in which a Nav2 that is not held sets off
	if moved := f.now().distance(pose{}); moved > 0 || strings.Contains(mission.output(), "accepted") {
		t.Fatalf("before it was ready, it moved %.2f m", moved)
	}

	f.driveUntilReady()
	mission.await("toward 1")
	f.awaitSpeed()
	killNode(f.node)
	f.node.await("resumes in the same map and odom frames")
	contains(t, mission.wait(0), "succeeded missing 0")
	for i, w := range waypoints {
		nearest := slices.MinFunc(f.track("truth"), func(a, b pose) int { return int(math.Copysign(1, a.distance(w)-b.distance(w))) })
		t.Logf("waypoint %d: %.2f m", i, nearest.distance(w))
		check.Below(t, "distance from a waypoint", nearest.distance(w), 0.3)
	}
	f.checkOdom()

	mission = f.mission(pose{X: 3, Y: -14}).await("accepted")
	f.awaitSpeed()
	died := f.now()
	f.robot.signal(syscall.SIGUSR1)
	f.node.await("not ready: the IMU is silent").await("Nav2's goals are cancelled and it is paused")
	contains(t, mission.wait(0), "stopped")
	t.Logf("it stopped %.2f m after its IMU had died", f.now().distance(died))
	check.Near(t, "speed", f.now().Speed, 0, 0)
	check.Below(t, "way after the IMU had died", f.now().distance(died), 1.5)
}
