//go:build linux

package live

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

func installMessageTypes(t *testing.T) {
	prefix := t.TempDir()
	for _, name := range []string{"own_msgs", "ublox_msgs"} {
		start(t, "bash", "-c", `cmake -S "testdata/$0" -B "$1" -DCMAKE_INSTALL_PREFIX="$2" -DBUILD_TESTING=OFF -DPYTHON_EXECUTABLE=/usr/bin/python3 && cmake --build "$1" -j2 --target install`,
			name, t.TempDir(), prefix).finish()
	}
	modules, _ := filepath.Glob(filepath.Join(prefix, "lib/python*/*-packages"))
	local, _ := filepath.Glob(filepath.Join(prefix, "local/lib/python*/*-packages"))
	check.Above(t, "folders of Python modules", float64(len(modules)+len(local)), 0)
	for name, folder := range map[string]string{"AMENT_PREFIX_PATH": prefix, "LD_LIBRARY_PATH": prefix + "/lib", "PYTHONPATH": append(modules, local...)[0]} {
		t.Setenv(name, folder+":"+os.Getenv(name))
	}
}

// withClock adds /clock, since a NavPVT has no header, and so is stamped by its arrival.
func withClock(drive []rig.Foreign) (all []rig.Foreign) {
	var last time.Duration
	for _, m := range drive {
		if m.Arrival > last {
			last = m.Arrival
			all = append(all, rig.Foreign{Topic: "/clock", Type: new(msgs.Clock).Type(), Arrival: last, Data: msgs.Append(nil, &msgs.Clock{Clock: msgs.TimeAt(last)})})
		}
		all = append(all, m)
	}
	return all
}

func TestReadsATypeOfItsOwnAndANavPVT(t *testing.T) {
	need(t, "rosidl_default_generators")
	installMessageTypes(t)
	onOneDDSUnlessLong(t, func(t *testing.T) {
		// A NavPVT can overtake /clock by one step of 10 ms, so the robot is slow.
		s := sim.Rover(sim.Tour(25, 0.8)...)
		s.Faults = []sim.Fault{startsWithoutAFix()}
		settings := []string{"use_sim_time:=true", "gnss_fix.position:=[-0.3, 0.1, 0.8]", "datum:=[47.4, 8.5, 450.0]"}
		arguments := []string{"--ros-args", "-p", "imu.topic:=board", "-p", "gnss_fix.topic:=navpvt", "-p", "gnss_velocity.topic:=navpvt"}
		for _, setting := range settings {
			arguments = append(arguments, "-p", setting)
		}
		untold := start(t, nodeProgram(), append(arguments, "-r", "__node:=untold", "-r", "odometry/filtered:=unused", "-p", "tf.map_to_odom:=false")...)
		node := start(t, nodeProgram(), append(arguments, "-p", "imu.fields:="+rig.OwnIMUFields)...).await("listening to")
		sendBytes(t, withClock(rig.AsForeign(s.Drive().Events())), "/odometry/filtered", "--speed", "4").agreesWith(rig.Replay(t, s.Drive().Events(), settings[1:]...))
		contains(t, node.signal(syscall.SIGINT).wait(0), "/navpvt/gnss_velocity", "now tracking")
		contains(t, untold.signal(syscall.SIGINT).wait(0), "/board: to read its type own_msgs/msg/Board, set imu.fields", "acc_x, acc_y, acc_z")
	})
}
