package main

import (
	"os"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

// oldStack has robot_localization's form. Its topics are filled in by migrated.
const oldStack = `
local_filter:
  ros__parameters:
    two_d_mode: true
    odom0: WHEELS
    odom0_config: [false, false, false, false, false, false, true, true, false, false, false, true, false, false, false]
global_filter:
  ros__parameters:
    two_d_mode: true
    frequency: 10.0
    world_frame: map
    odom0: odometry/gps
    odom0_config: [true, true, false, false, false, false, false, false, false, false, false, false, false, false, false]
    imu0: IMU
    imu0_config: [false, false, false, false, false, true, false, false, false, false, false, true, false, false, false]
navsat_transform:
  ros__parameters:
    wait_for_datum: true
    datum: [47.4, 8.5, 0.0]
`

// migrated writes robot.yaml in the current folder, and returns stderr.
func migrated(t *testing.T, imu, wheels string) string {
	t.Helper()
	check.NoError(t, os.WriteFile("old.yaml", []byte(strings.NewReplacer("IMU", imu, "WHEELS", wheels).Replace(oldStack)), 0o600))
	text, notes := cteskf(t, 0, "migrate old.yaml")
	check.NoError(t, os.WriteFile("robot.yaml", []byte(text), 0o600))
	return notes
}

func TestAMigratedFileRuns(t *testing.T) {
	s := sim.Rover(sim.Tour(20, 3)...)
	s.Faults = []sim.Fault{sim.Rename(sim.FixTopic, "/gps/fix"), sim.Rename(sim.WheelsTopic, "/base/speed")}
	inFolderWithBag(t, s)
	contains(t, migrated(t, "imu/data", "base/speed"), "to check: Only the launch file names the receiver's topic")
	inspection, _ := cteskf(t, 0, "inspect drive.mcap --params robot.yaml")
	contains(t, inspection, "tracking at the end", `odometry.topic: "/base/speed"`, `gnss_fix.topic: "/gps/fix"`, "datum: [47.4, 8.5, 0.0]", "planar: true")

	_, refusal := cteskf(t, 1, "migrate robot.yaml")
	contains(t, refusal, "of ct_eskf already")
	_, usage := cteskf(t, 2, "migrate")
	contains(t, usage, "give robot_localization's parameter file")
}

func TestAMigratedFileSurvivesRemappedTopics(t *testing.T) {
	t.Chdir(t.TempDir())
	migrated(t, "imu", "odom")
	fit := func(values []string, faults ...sim.Fault) (job replay.Job, warnings string, err error) {
		flags := paramFlags{files: []string{"robot.yaml"}, values: values, nodeName: "ct_eskf"}
		job.Params, err = flags.load()
		check.NoError(t, err)
		events := replay.Events(sim.Inject(sim.Rover(sim.Stand(1)).Drive().Events(), faults...))
		job.Source, job.Topics = events, events.Topics()
		_, findings, err := fitMigrated(&job, &flags)
		for _, f := range findings {
			warnings += "warning: " + f.String() + "\n"
		}
		return job, warnings, err
	}

	job, warnings, err := fit(nil, sim.Silence().On(sim.WheelsTopic))
	check.NoError(t, err)
	contains(t, job.ParamFile(job.Params), `imu.topic: "/imu/data"`, `heading.topic: "/imu/data"`, `gnss_fix.topic: "/gnss/fix"`)
	contains(t, warnings, "warning: gps/fix: is not in the recording", "so /gnss/fix is used instead; set gnss_fix.topic", "so this sensor is not fused; set odometry.topic")

	job, warnings, err = fit(nil, sim.Rename(sim.IMUTopic, "/a/imu"), sim.Rename(sim.FixTopic, "/a/gps/fix"), sim.Rename(sim.WheelsTopic, "/a/odom"))
	check.NoError(t, err)
	contains(t, job.ParamFile(job.Params), `heading.topic: "/a/imu"`, `odometry.topic: "/a/odom"`)
	if warnings != "" {
		t.Errorf("in a namespace, it said:\n%s", warnings)
	}

	if _, _, err = fit([]string{"imu.topic:=imu"}); err == nil || !strings.Contains(err.Error(), "imu.topic is imu, but the bag has no") {
		t.Errorf("a name from the command line gave %v", err)
	}
}

func TestInspectAndReplayTakeAMigratedFileWithRemappedTopics(t *testing.T) {
	inFolderWithBag(t, sim.Rover(sim.Stand(5)))
	migrated(t, "imu", "odom")
	for _, verb := range []string{"inspect", "replay"} {
		_, warnings := cteskf(t, 0, verb+" drive.mcap --params robot.yaml")
		contains(t, warnings, "/imu/data is used instead", "/gnss/fix is used instead", "/wheel/odometry is used instead")
	}
}
