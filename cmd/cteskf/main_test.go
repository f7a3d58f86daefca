package main

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// cteskf runs a command line, and returns stdout and stderr.
func cteskf(t *testing.T, status int, line string) (string, string) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if got := run(t.Context(), strings.Fields(line), &stdout, &stderr); got != status {
		t.Fatalf("%q gave status %d, want %d:\n%s%s", line, got, status, &stdout, &stderr)
	}
	return stdout.String(), stderr.String()
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	check.NoError(t, err)
	return string(data)
}

func contains(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in:\n%.3000s", want, text)
		}
	}
}

// inFolderWithBag moves to a new folder that holds the scenario as drive.mcap.
func inFolderWithBag(t *testing.T, s sim.Scenario) {
	t.Helper()
	t.Chdir(t.TempDir())
	events, files := replay.Events(s.Drive().Events()), new(outputs)
	check.NoError(t, saveBag(t.Context(), files, "drive.mcap", &replay.Job{Source: events, Topics: events.Topics()}))
	check.NoError(t, files.Commit())
}

func onlyFiles(t *testing.T, want string) {
	t.Helper()
	entries, err := os.ReadDir(".")
	check.NoError(t, err)
	var names []string
	for _, e := range entries {
		names = append(names, e.Name())
	}
	if got := strings.Join(names, " "); got != want {
		t.Errorf("the folder holds %q, want %q", got, want)
	}
}

func TestSavedDemoReplaysToTheSameTrack(t *testing.T) {
	check.Slow(t)
	t.Chdir(t.TempDir())
	stdout, stderr := cteskf(t, 0, "demo --save demo.mcap --output demo.csv")
	contains(t, stdout, "horizontal  0.0", "tracking at the end")
	replayed, _ := cteskf(t, 0, "replay demo.mcap --output again.csv")
	contains(t, replayed, "/imu/data", "30001 of 30001 used", "gyro bias", "wrote again.csv")
	if read(t, "demo.csv") != read(t, "again.csv") || stderr != "" {
		t.Errorf("the tracks differ, or the demo warned: %s", stderr)
	}
}

func TestFormatsHoldTheSameEstimates(t *testing.T) {
	s := sim.Rover(sim.Tour(15, 5)...)
	inFolderWithBag(t, s)
	cteskf(t, 0, "replay drive.mcap -o t.csv -o t.tum -o t.mcap")
	csv, tum := strings.Fields(read(t, "t.csv")), strings.Split(strings.TrimSpace(read(t, "t.tum")), "\n")
	contains(t, tum[0], "# datum: [47.")
	tum = tum[1:]
	if csv[0] != "stamp,latitude,longitude,altitude,x,y,z,qx,qy,qz,qw,vx,vy,vz,sigma_x,sigma_y,sigma_z,sigma_roll,sigma_pitch,sigma_yaw,ready,resets" {
		t.Errorf("header %s", csv[0])
	}
	row := strings.Split(csv[len(csv)-1], ",")
	if want := "1700000015.000000000 " + strings.Join(row[4:11], " "); tum[len(tum)-1] != want || len(tum) != len(csv)-1 {
		t.Errorf("TUM ends with %q, want %q", tum[len(tum)-1], want)
	}
	column := func(i int) float64 {
		v, err := strconv.ParseFloat(row[i], 64)
		check.NoError(t, err)
		return v
	}
	drive := s.Drive()
	check.Near(t, "vx, in the map", column(11), drive.Frame.Axes.ApplyT(drive.Truth(15).Velocity).X, 0.2)

	b, err := bag.Open(t.Context(), "t.mcap")
	check.NoError(t, err)
	defer b.Close()
	var m msgs.Odometry
	count := 0
	check.NoError(t, b.Read([]bag.Topic{{Name: "/odometry/filtered", Type: m.Type()}}, func(in bag.Message) error {
		count++
		return msgs.Decode(in.Data, &m)
	}))
	check.Near(t, "messages", float64(count), float64(len(tum)), 0)
	check.Near(t, "y", m.Pose.Position.Y, column(5), 1e-5)
	check.Near(t, "yaw variance", m.Pose.Covariance[35], column(19)*column(19), 1e-6)
}

func TestFailuresExplainAndLeaveNothing(t *testing.T) {
	inFolderWithBag(t, sim.Rover(sim.Stand(2)))
	before := read(t, "drive.mcap")
	for _, c := range []struct {
		status     int
		line, want string
	}{
		{2, "fly", "unknown command"},
		{2, "replay", "give one bag"},
		{2, "replay drive.mcap --nope", "unknown flag"},
		{2, "replay drive.mcap -o x.txt", "no known extension"},
		{2, "replay drive.mcap -p odometry.sigma=1", "name:=value"},
		{2, "replay drive.mcap -p odometry.sigm:=1", "the nearest is odometry.sigma"},
		{2, "replay drive.mcap --outages --outage-start -10", "from 0 on"},
		{1, "replay nowhere", "no such file"},
		{1, "replay drive.mcap --params nowhere.yaml", "parameter file nowhere.yaml"},
		{1, "replay drive.mcap -o x.csv -o ./drive.mcap", "would be overwritten"},
		{1, "replay drive.mcap -o x.csv -o ./x.csv", "twice"},
		{1, "replay drive.mcap -o x.csv -o no/x.csv", "cannot write no/x.csv"},
		{1, "replay drive.mcap -o x.csv -p gnss_fix.topic:= -p gnss_velocity.topic:= -p odometry.topic:=", "no estimate"},
	} {
		_, stderr := cteskf(t, c.status, c.line)
		contains(t, stderr, c.want)
	}
	interrupted, cancel := context.WithCancel(t.Context())
	cancel()
	var stderr bytes.Buffer
	if run(interrupted, []string{"demo", "-o", "x.csv"}, new(bytes.Buffer), &stderr) != 1 || read(t, "drive.mcap") != before {
		t.Error("an interrupted run succeeded, or the bag changed")
	}
	contains(t, stderr.String(), "interrupted")
	onlyFiles(t, "drive.mcap")
}

func TestNamesFromABagStayPlainText(t *testing.T) {
	s := sim.Rover(sim.Stand(2))
	s.Faults = []sim.Fault{sim.Rename(sim.WheelsTopic, "/a\x1b[2J\u202e")}
	inFolderWithBag(t, s)
	stdout, _ := cteskf(t, 0, "replay drive.mcap")
	contains(t, stdout, "/a\ufffd[2J\ufffd")
}

func TestCalibrationFileStartsTheNextRun(t *testing.T) {
	s := sim.Rover(sim.Tour(100, 5)...)
	s.Wheels.ScaleError = 0.04
	inFolderWithBag(t, s)
	cteskf(t, 0, "replay drive.mcap -o robot.yaml")
	contains(t, read(t, "robot.yaml"), "calibration.wheel_scale: [1.0", `imu.topic: "/imu/data"`)
	// With wheels alone, the distance driven shows whether the scale was taken over.
	distance := func(options string) float64 {
		cteskf(t, 0, "replay drive.mcap -p gnss_fix.topic:= -p gnss_velocity.topic:= -o t.tum "+options)
		fields := strings.Fields(read(t, "t.tum"))
		x, _ := strconv.ParseFloat(fields[len(fields)-7], 64)
		y, _ := strconv.ParseFloat(fields[len(fields)-6], 64)
		return math.Hypot(x, y)
	}
	want := s.Drive().Truth(100).Position.Sub(s.Origin.ECEF()).Norm()
	check.Near(t, "distance with the file", distance("--params robot.yaml"), want, 0.01*want)
	check.Above(t, "distance with a scale of 1", distance("-p calibration.wheel_scale:=[1,0]"), 1.02*want)
}

func TestStateFileStartsTheNextReplay(t *testing.T) {
	s := sim.Rover(sim.Stand(3), sim.Straight(15, 3), sim.Turn(10, 2, 1), sim.Stand(12))
	inFolderWithBag(t, s)
	cteskf(t, 0, "replay drive.mcap -p state_file:=live.yaml")
	onlyFiles(t, "drive.mcap")
	stdout, _ := cteskf(t, 0, "replay drive.mcap --state state.yaml")
	contains(t, stdout, "wrote state.yaml")
	state := read(t, "state.yaml")

	s.Origin, s.Heading = rig.End(s)
	s.Script = []sim.Leg{sim.Stand(4)}
	inFolderWithBag(t, s)
	check.NoError(t, os.WriteFile("state.yaml", []byte(state), 0o600))
	cteskf(t, 0, "replay drive.mcap --state state.yaml -o t.csv")
	rows := strings.Fields(read(t, "t.csv"))
	yawSigma, err := strconv.ParseFloat(strings.Split(rows[len(rows)-1], ",")[19], 64)
	check.NoError(t, err)
	check.Below(t, "yaw sigma while parked", yawSigma, 0.05)

	track := read(t, "t.csv")
	_, stderr := cteskf(t, 0, "replay drive.mcap --state t.csv")
	if contains(t, stderr, "warning: the state file t.csv is not a state file"); read(t, "t.csv") != track {
		t.Error("it overwrote a file that is not its own")
	}
	_, stderr = cteskf(t, 2, "replay drive.mcap --state state.yaml -o ./state.yaml")
	contains(t, stderr, "both the state and an output")
}

func TestOutagesAreScored(t *testing.T) {
	s := sim.Rover(sim.Tour(165, 5)...)
	s.Wheels.Rate = 0
	inFolderWithBag(t, s)
	stdout, _ := cteskf(t, 0, "replay drive.mcap --outages")
	contains(t, stdout, "  100 s  ", "  130 s  ", "against the withheld fixes")
	_, stderr := cteskf(t, 1, "replay drive.mcap --outages --outage-start 150 -o kept.csv")
	contains(t, stderr, "no outage to score")
	onlyFiles(t, "drive.mcap kept.csv")
}

func TestInspectFindsFaultsThatHideEachOther(t *testing.T) {
	s := sim.Rover(sim.Tour(60, 5)...)
	s.Faults = []sim.Fault{sim.ClockOffset(18).On(sim.FixTopic), sim.Silence().On(sim.DopplerTopic).Between(20, 25), sim.Edit(func(m *msgs.Imu) {
		m.LinearAcceleration = msgs.Vector3(lie.Vec3(m.LinearAcceleration).Scale(-1 / 9.80665))
	})}
	inFolderWithBag(t, s)
	stdout, _ := cteskf(t, 0, "inspect drive.mcap")
	contains(t, stdout, "100.0 Hz", "1, up to 5.2 s", "imu_link", "[acceleration-in-g]", "[acceleration-negated]", "[clock-offset]", "gnss_fix.time_offset: -18.0")

	stdout, _ = cteskf(t, 0, "inspect drive.mcap --json")
	var result struct {
		Parameters string
		Inputs     []struct{ Scatter float64 }
	}
	check.NoError(t, json.Unmarshal([]byte(stdout), &result))
	check.Near(t, "the fixes' noise", result.Inputs[1].Scatter, s.Fix.Horizontal, s.Fix.Horizontal/2)
	check.NoError(t, os.WriteFile("robot.yaml", []byte(result.Parameters), 0o600))
	stdout, _ = cteskf(t, 0, "replay drive.mcap --params robot.yaml")
	contains(t, stdout, "tracking at the end; warnings: 0")
}

func TestCutBagIsUsedAndSaidToBe(t *testing.T) {
	inFolderWithBag(t, sim.Rover(sim.Tour(60, 5)...))
	whole := read(t, "drive.mcap")
	check.NoError(t, os.WriteFile("drive.mcap", []byte(whole[:len(whole)*2/3]), 0o600))
	stdout, stderr := cteskf(t, 0, "replay drive.mcap")
	contains(t, stdout, "tracking at the end")
	contains(t, stderr, "drive.mcap is cut short")
}

type closedPipe struct{}

func (closedPipe) Write([]byte) (int, error) { return 0, io.ErrClosedPipe }

func TestClosedPipeLeavesWholeFiles(t *testing.T) {
	inFolderWithBag(t, sim.Rover(sim.Stand(2)))
	cteskf(t, 0, "replay drive.mcap -o a.csv")
	if run(t.Context(), strings.Fields("replay drive.mcap -o b.csv"), closedPipe{}, io.Discard) != 1 || read(t, "a.csv") != read(t, "b.csv") {
		t.Error("the status is not 1, or the file is not whole")
	}
	onlyFiles(t, "a.csv b.csv drive.mcap")
}

func TestVersionAndCompletion(t *testing.T) {
	stdout, _ := cteskf(t, 0, "--version")
	contains(t, read(t, filepath.Join(check.Root(), "package.xml")), "<version>"+strings.TrimSpace(strings.TrimPrefix(stdout, "cteskf version "))+"</version>")
	stdout, _ = cteskf(t, 0, "completion bash")
	contains(t, stdout, "__start_cteskf")
	stdout, _ = cteskf(t, 0, "__complete replay -p imu")
	contains(t, stdout, "imu.topic:=")
}

func TestEveryPublishedTopicIsInTheMCAP(t *testing.T) {
	inFolderWithBag(t, sim.Rover(sim.Tour(10, 5)...))
	cteskf(t, 0, "replay drive.mcap --node /r1/ct_eskf -p tf.earth_to_map:=true -o out.mcap")
	b, err := bag.Open(t.Context(), "out.mcap")
	check.NoError(t, err)
	defer b.Close()
	var names []string
	for _, topic := range b.Topics {
		names = append(names, topic.Name)
	}
	if got := strings.Join(names, " "); got != "/diagnostics /r1/ct_eskf/events /r1/ct_eskf/ready /r1/gnss/filtered /r1/imu/filtered /r1/odometry/filtered /r1/odometry/local /r1/tf /r1/tf_static /tf /tf_static" {
		t.Errorf("holds %s", got)
	}
}

func TestSmoothedGeoJSONIsCutAtLongitude180(t *testing.T) {
	s := sim.Rover(sim.Tour(20, 5)...)
	s.Origin = earth.Degrees(10, -179.9999, 0)
	inFolderWithBag(t, s)
	t.Setenv("TMPDIR", ".")
	cteskf(t, 0, "replay drive.mcap --smooth -o t.geojson -o t.html")
	var document struct {
		Features []struct {
			Geometry struct{ Coordinates [][][3]float64 }
		}
	}
	check.NoError(t, json.Unmarshal([]byte(read(t, "t.geojson")), &document))
	lines := document.Features[0].Geometry.Coordinates
	if len(lines) != 2 || lines[0][0][0] > -179.99 || lines[1][0][0] < 179.99 || math.Abs(lines[0][0][1]-10) > 1e-5 {
		t.Errorf("got %v", lines)
	}
	onlyFiles(t, "drive.mcap t.geojson t.html")
}
