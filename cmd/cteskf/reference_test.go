package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

const trueDatum = " -p datum:=[47.4,8.5,450.0]"

// inFolderWithTruth moves to a folder with a drive and its truth: as files, and on a topic of the bag.
func inFolderWithTruth(t *testing.T, seconds float64) {
	t.Helper()
	t.Chdir(t.TempDir())
	s := sim.Rover(sim.Tour(seconds, 5)...)
	s.Antenna = lie.Vec3{Y: 2, Z: 1}
	drive := s.Drive()
	files := map[string]string{"antenna.csv": "longitude,latitude,stamp\n", "base.csv": "stamp,x,y,z\n"}
	var list []sim.Event
	for e := range drive.Events() {
		encoded := msgs.Append(nil, e.Message) // the drive reuses its messages
		e.Message = msgs.New(e.Message.Type())
		check.NoError(t, msgs.Decode(encoded, e.Message))
		list = append(list, e)
		if e.Topic != sim.WheelsTopic {
			continue
		}
		truth := drive.Truth(sim.Seconds(e.Arrival))
		antenna, _ := truth.Point(s.Antenna)
		latitude, longitude := earth.FromECEF(antenna).Degrees()
		p := drive.Frame.FromECEF(truth.Position)
		q := drive.Frame.Axes.T().Mul(truth.Attitude).Quat()
		stamp := e.Arrival.Seconds()
		files["antenna.csv"] += fmt.Sprintf("%.9f,%.9f,%.3f\n", longitude, latitude, stamp)
		files["base.csv"] += fmt.Sprintf("%.3f,%f,%f,%f\n", stamp, p.X, p.Y, p.Z)
		files["base.tum"] += fmt.Sprintf("%.3f %f %f %f %f %f %f %f\n", stamp, p.X, p.Y, p.Z, q.X, q.Y, q.Z, q.W)
		header := msgs.Header{Stamp: msgs.TimeAt(e.Arrival), FrameID: "map"}
		pose := msgs.PoseWithCovariance{Position: msgs.Vector3(p), Orientation: msgs.Quaternion(q)}
		list = append(list, sim.Event{Topic: "/truth/odometry", Arrival: e.Arrival, Message: &msgs.Odometry{Header: header, Pose: pose}})
	}
	for name, text := range files {
		check.NoError(t, os.WriteFile(name, []byte(text), 0o600))
	}
	events, saved := replay.Events(slices.Values(list)), new(outputs)
	check.NoError(t, saveBag(t.Context(), saved, "drive.mcap", &replay.Job{Source: events, Topics: events.Topics()}))
	check.NoError(t, saved.Commit())
}

func medianError(t *testing.T, stdout string) (median float64) {
	t.Helper()
	_, row, _ := strings.Cut(stdout, "\n  horizontal")
	_, err := fmt.Sscan(row, &median)
	check.NoError(t, err)
	return median
}

func TestEachKindOfReferenceScoresThePointThatItFollows(t *testing.T) {
	check.Slow(t)
	inFolderWithTruth(t, 40)
	for _, c := range []struct {
		options, says string
		median        float64
	}{
		{"antenna.csv", "assumed to follow the antenna", 0},
		{"antenna.csv --smooth", "assumed to follow the antenna", 0},
		{"antenna.csv --reference-of base_link", "follows base_link, as --reference-of says", 2},
		{"base.csv --reference-of base_link" + trueDatum, "vertical", 0},
		{"base.tum" + trueDatum, "assumed to follow base_link", 0},
		{"/truth/odometry" + trueDatum, "heading, while known", 0},
		{"truth/odometry" + trueDatum, "tilt", 0},
		{"/gnss/fix", "the filter fuses this topic", 0},
	} {
		stdout, _ := cteskf(t, 0, "replay drive.mcap --reference "+c.options)
		contains(t, stdout, c.says)
		check.Near(t, c.options+": median error", medianError(t, stdout), c.median, 0.05)
		if strings.Contains(stdout, "note: ") != (c.options == "/gnss/fix") {
			t.Errorf("%s: wrong notes in:\n%s", c.options, stdout)
		}
	}
}

func TestReferenceServesOutagesAndTheReport(t *testing.T) {
	check.Slow(t)
	inFolderWithTruth(t, 65)
	stdout, _ := cteskf(t, 0, "replay drive.mcap --reference antenna.csv --outages --outage-start 2 -o report.html")
	contains(t, stdout, "against the reference", "before the heading was known", "  2 s  ", "  32 s  ")
	contains(t, read(t, "report.html"), "Errors against the reference", "Horizontal error, m", "○ reference")
}

func TestUnfitReferencesAreRefused(t *testing.T) {
	check.Slow(t)
	inFolderWithTruth(t, 20)
	before := read(t, "antenna.csv")
	check.NoError(t, os.WriteFile("early.csv", []byte("stamp,x,y\n1,0,0\n2,0,0\n"), 0o600))
	check.NoError(t, os.WriteFile("swapped.csv", []byte(strings.Replace(before, "longitude,latitude", "latitude,longitude", 1)), 0o600))
	cteskf(t, 0, "replay drive.mcap -o own.csv -o own.tum")
	for _, c := range []struct {
		status        int
		options, want string
	}{
		{2, "--reference=", "is empty"},
		{2, "--reference-of antenna", "give one with --reference"},
		{2, "--reference base.csv --reference-of imu", "give antenna or base_link"},
		{1, "--reference nowhere", "/truth/odometry"},
		{1, "--reference /imu/data", "its type is sensor_msgs/msg/Imu"},
		{1, "--reference antenna.csv -o ./antenna.csv", "would be overwritten"},
		{1, "--reference antenna.csv -p gnss_fix.topic:=", "the run had no fix"},
		{1, "--reference early.csv -o kept.csv", "none of its stamps, 1.000 s to 2.000 s"},
		{1, "--reference swapped.csv", "not swapped"},
		{1, "--reference own.csv", "own output"},
		{1, "--reference own.tum", "own output"},
	} {
		_, stderr := cteskf(t, c.status, "replay drive.mcap "+c.options)
		contains(t, stderr, c.want)
	}
	if read(t, "antenna.csv") != before || read(t, "kept.csv") != read(t, "own.csv") {
		t.Error("the reference changed, or an output was lost")
	}
}
