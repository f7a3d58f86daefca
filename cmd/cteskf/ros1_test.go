package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

func TestROS1HuskyGivesHuskysTrack(t *testing.T) {
	ros1, ros2 := check.RealDrive(t, "husky_ros1.bag"), check.RealDrive(t, "husky")
	t.Chdir(t.TempDir())
	cteskf(t, 0, "inspect "+ros1+" --output robot.yaml")
	cteskf(t, 0, "replay "+ros1+" --params robot.yaml --output ros1.csv")
	cteskf(t, 0, "replay "+ros2+" --output ros2.csv")
	got, want := places(t, "ros1.csv"), places(t, "ros2.csv")
	if len(got) != len(want) || len(got) < 11_000 {
		t.Fatalf("%d estimates, and %d from ROS 2", len(got), len(want))
	}
	// The bags' clocks start apart, but there is a row for each IMU sample in both.
	distances := make([]float64, len(got))
	for i := range got {
		distances[i] = got[i].Sub(want[i]).Norm()
	}
	slices.Sort(distances)
	median := distances[len(distances)/2]
	t.Logf("median %.3f m, worst %.3f m", median, distances[len(distances)-1])
	check.Below(t, "median distance", median, 1)
}

// places returns the rows of an output in ECEF.
func places(t *testing.T, path string) (all []lie.Vec3) {
	t.Helper()
	for _, row := range strings.Fields(read(t, path))[1:] {
		var stamp, latitude, longitude, altitude float64
		_, err := fmt.Sscanf(row, "%g,%g,%g,%g", &stamp, &latitude, &longitude, &altitude)
		check.NoError(t, err)
		all = append(all, earth.Degrees(latitude, longitude, altitude).Frame().Origin)
	}
	return all
}

func TestROS1HuskyIsToldItsMountingWithinAMinute(t *testing.T) {
	b, err := bag.Open(t.Context(), check.RealDrive(t, "husky_ros1.bag"))
	check.NoError(t, err)
	defer b.Close()
	job := replay.Job{Source: b, Topics: b.Topics, Params: node.DefaultParams()}
	_, err = replay.Choose(b, b.Topics, &job.Params, node.DefaultName)
	check.NoError(t, err)
	told := b.End
	job.OnSecond = append(job.OnSecond, func(now time.Duration, status node.Status) {
		for _, f := range status.Findings {
			if f.Level == node.Warning && f.Topic == "/imu/data" && f.Setting == "imu.rpy:=[1.5708, 0, -1.5708]" {
				told = min(told, now)
			}
		}
	})
	_, err = job.Run(t.Context())
	check.NoError(t, err)
	t.Logf("told after %v", told-b.Start)
	check.Below(t, "seconds until the warning", (told - b.Start).Seconds(), 60)
}

// inFolderWithRenamedIMU moves to a new folder with a drive.mcap whose IMU has the given topic and frame.
func inFolderWithRenamedIMU(t *testing.T, topic, frame string) {
	t.Helper()
	t.Chdir(t.TempDir())
	events := replay.Events(func(yield func(sim.Event) bool) {
		for e := range sim.Rover(sim.Tour(15, 5)...).Drive().Events() {
			if imu, isIMU := e.Message.(*msgs.Imu); isIMU {
				e.Topic, imu.FrameID = topic, frame
			}
			if !yield(e) {
				return
			}
		}
	})
	files := new(outputs)
	check.NoError(t, saveBag(t.Context(), files, "drive.mcap", &replay.Job{Source: events, Topics: events.Topics()}))
	check.NoError(t, files.Commit())
}

func TestTopicNamesThatOnlyROS1Allows(t *testing.T) {
	for _, topic := range []string{"/sensors/3dm_gx5/imu", "/3dm/imu-raw"} {
		inFolderWithRenamedIMU(t, topic, "base_link")
		cteskf(t, 0, "inspect drive.mcap --output robot.yaml")
		contains(t, read(t, "robot.yaml"), `imu.topic: "`+topic+`"`)
		for _, flags := range []string{"", "--params robot.yaml", "-p imu.topic:=" + topic} {
			stdout, _ := cteskf(t, 0, "replay drive.mcap "+flags)
			contains(t, stdout, "Messages\n  "+topic)
		}
	}
}

func TestAFramesNameForgesNoLine(t *testing.T) {
	inFolderWithRenamedIMU(t, "/imu/data", "imu\nFORGED\tcell\r\x1b[2J")
	for _, command := range []string{"inspect", "replay"} {
		stdout, stderr := cteskf(t, 0, command+" drive.mcap")
		contains(t, stdout+stderr, "imu\ufffdFORGED\ufffdcell\ufffd\ufffd[2J")
		if strings.Contains(stdout+stderr, "\nFORGED") {
			t.Errorf("%s printed:\n%s%s", command, stdout, stderr)
		}
	}
}
