//go:build linux

package live

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

func installBystander(t *testing.T) {
	build, prefix := t.TempDir(), t.TempDir()
	start(t, "bash", "-c", `cmake -S testdata/bystander -B "$0" -DCMAKE_INSTALL_PREFIX="$1" && cmake --build "$0" --target install`, build, prefix).finish()
	t.Setenv("AMENT_PREFIX_PATH", prefix+":"+os.Getenv("AMENT_PREFIX_PATH"))
	t.Setenv("LD_LIBRARY_PATH", filepath.Join(prefix, "lib")+":"+os.Getenv("LD_LIBRARY_PATH"))
}

func TestTwoComponentsBesideAThird(t *testing.T) {
	need(t, "rclcpp_components", "ros2component")
	installBystander(t)
	onOneDDSUnlessLong(t, func(t *testing.T) {
		container := start(t, "ros2", "launch", "testdata/container.launch.xml").await("listening to /a/")
		startDaemon(t, "/container/_container/load_node")
		load := func(settings ...string) string {
			args := []string{"component", "load", "/container", "ct_eskf", "ct_eskf::Node", "--node-namespace", "/b", "-r", "odometry/filtered:=pose"}
			for _, s := range settings {
				args = append(args, "-p", s)
			}
			return start(t, "ros2", args...).end()
		}
		contains(t, load("planer:=true"), "the nearest is planar")
		settings := []string{"tf.odom_to_base:=external", "tf.map_to_odom:=false", "planar:=true"}
		id := regexp.MustCompile(`Loaded component (\d+)`).FindStringSubmatch(load(settings...))
		if id == nil {
			t.Fatal("it was not loaded")
		}
		drive := func(namespace string, speed float64, settings ...string) (check func()) {
			s := sim.Rover(sim.Tour(20, speed)...)
			s.Faults = []sim.Fault{startsWithoutAFix()}
			c := send(t, s.Drive().Events(), namespace, namespace+"/pose")
			return func() { c.agreesWith(rig.Replay(t, s.Drive().Events(), settings...)) }
		}
		checkA, checkB := drive("/a", 2, "datum:=[47.4, 8.5, 450]"), drive("/b", 5, settings...)
		checkA()
		checkB()

		contains(t, ros2(t, "component", "unload", "/container", id[1]), "Unloaded component")
		contains(t, load(settings...), "Loaded component")
		drive("/b", 3, settings...)()
		contains(t, ros2(t, "param", "get", "/b/ct_eskf", "planar"), "True")
		if nodes := ros2(t, "node", "list"); strings.Count(nodes, "/b/ct_eskf") != 1 {
			t.Errorf("the nodes are:\n%s", nodes)
		}
		beats := strings.Count(container.output(), "still here")
		container.awaitTimes("still here", beats+2)
		output := container.signal(syscall.SIGINT).wait(0)
		contains(t, output, "[a.ct_eskf]: ignored, as they are not parameters of this node: autostart", "process has finished cleanly")
		for _, trouble := range []string{"cannot", "failed", "Failed to finalize"} {
			if strings.Contains(output, ": "+trouble) {
				t.Errorf("it said %q", trouble)
			}
		}
	})
}
