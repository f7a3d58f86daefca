package main

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/reference"
	"github.com/ct-eskf/ct_eskf/internal/replay"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// record saves a scenario with some faults as a bag.
func record(t *testing.T, path string, s sim.Scenario, faults ...sim.Fault) {
	t.Helper()
	events := replay.Events(sim.Inject(s.Drive().Events(), faults...))
	file, err := os.Create(path)
	check.NoError(t, err)
	defer file.Close()
	_, err = copyTopics(t.Context(), events, events.Topics(), file)
	check.NoError(t, err)
}

func sameTrack(t *testing.T, arguments, want string) {
	t.Helper()
	_, warnings := cteskf(t, 0, "replay -o track.csv "+arguments)
	if read(t, "track.csv") != read(t, want) || warnings != "" {
		t.Errorf("%s gives another track, or warns: %s", arguments, warnings)
	}
}

// staggered keeps the sensors' arrivals apart, since a merge cannot know the order of equal ones.
func staggered() sim.Scenario {
	s := sim.Rover(sim.Tour(20, 3)...)
	s.Fix.Latency, s.Doppler.Latency, s.Wheels.Latency = 0.001, 0.002, 0.003
	return s
}

func TestSeveralFilesAreOneRecording(t *testing.T) {
	t.Chdir(t.TempDir())
	s := staggered()
	others := []string{sim.FixTopic, sim.DopplerTopic, sim.WheelsTopic}
	record(t, "whole.mcap", s)
	record(t, "imu1.mcap", s, sim.Silence().On(others...), sim.Silence().Between(8, 99))
	record(t, "imu2.mcap", s, sim.Silence().On(others...), sim.Silence().Between(-1, 8))
	record(t, "aids.mcap", s, sim.Silence().On(sim.IMUTopic, sim.StaticTFTopic))
	cteskf(t, 0, "replay whole.mcap -o whole.csv")
	sameTrack(t, "imu2.mcap aids.mcap imu1.mcap", "whole.csv")

	said, _ := cteskf(t, 0, "convert aids.mcap imu1.mcap imu2.mcap --output merged.mcap")
	contains(t, said, "2001 messages", "wrote merged.mcap")
	sameTrack(t, "merged.mcap", "whole.csv")

	record(t, "later.mcap", s, sim.Late(3600))
	for line, want := range map[string]string{
		"replay whole.mcap later.mcap":             "later.mcap begins 1h0m0s after whole.mcap ends",
		"replay whole.mcap aids.mcap":              "both hold /gnss/fix for the same 20 s",
		"inspect whole.mcap ./whole.mcap":          "is given twice",
		"convert whole.mcap --output ./whole.mcap": "whole.mcap",
	} {
		_, refusal := cteskf(t, 1, line)
		contains(t, refusal, want)
	}
	_, refusal := cteskf(t, 2, "convert whole.mcap")
	contains(t, refusal, "--output BAG.mcap")
}

// ofRobot puts every topic in a namespace, and gives every frame a prefix.
func ofRobot(namespace, prefix string) sim.Fault {
	return func(e *sim.Event) bool {
		e.Topic = namespace + strings.Replace(e.Topic, "/gnss/", "/gps/", 1)
		switch m := e.Message.(type) {
		case *msgs.TFMessage:
			for i := range m.Transforms {
				link := &m.Transforms[i]
				link.FrameID, link.ChildFrameID = prefix+link.FrameID, prefix+link.ChildFrameID
			}
		case *msgs.Odometry:
			m.ChildFrameID = prefix + m.ChildFrameID
		case msgs.Stamped:
			m.Head().FrameID = prefix + m.Head().FrameID
		}
		return true
	}
}

func TestABagUnderANamespaceIsLikeAnyOther(t *testing.T) {
	check.Slow(t)
	t.Chdir(t.TempDir())
	s := staggered()
	record(t, "plain.mcap", s)
	cteskf(t, 0, "replay plain.mcap -o plain.csv")
	for _, prefixed := range []bool{false, true} {
		for _, name := range []string{"mower3", "mower4"} {
			record(t, name+".mcap", s, ofRobot("/"+name, map[bool]string{true: name + "/"}[prefixed]))
		}
		sameTrack(t, "mower3.mcap", "plain.csv")
		cteskf(t, 0, "inspect mower3.mcap -o robot.yaml")
		written := read(t, "robot.yaml")
		contains(t, written, `gnss_fix.topic: "gps/fix"`)
		if strings.Contains(written, `frames.base: "mower3/base_link"`) != prefixed {
			t.Errorf("it wrote %s", written)
		}
		sameTrack(t, "mower4.mcap --params robot.yaml", "plain.csv")
	}
	sameTrack(t, "mower4.mcap -p imu.topic:=/mower4/imu/data -p gnss_fix.topic:=/mower4/gps/fix", "plain.csv")

	other := staggered()
	other.Seed, other.Heading = 2, 0
	record(t, "mower4.mcap", other, ofRobot("/mower4", "mower4/"))
	sameTrack(t, "mower3.mcap mower4.mcap -p imu.topic:=/mower3/imu/data", "plain.csv")

	other.Fix.Horizontal = 1
	record(t, "mower4.mcap", other, ofRobot("/mower4", "mower4/"))
	if said, _ := cteskf(t, 0, "inspect mower3.mcap mower4.mcap --node /mower4/ct_eskf"); !strings.Contains(said, `gnss_fix.topic: "/mower4/gps/fix"`) {
		t.Errorf("it took the other robot's receiver: %s", said)
	}

	cteskf(t, 0, "replay mower3.mcap -o out.mcap")
	said, _ := cteskf(t, 0, "convert out.mcap -o again.mcap")
	if strings.Contains(said, "mower3") {
		t.Errorf("the outputs have moved: %s", said)
	}
}

func TestTheMoreAccurateReceiverIsChosen(t *testing.T) {
	t.Chdir(t.TempDir())
	s := sim.Rover(sim.Tour(10, 3)...)
	s.SecondFix = sim.Fix{Timing: sim.Timing{Rate: 10}, Horizontal: 1, Vertical: 2}
	for _, cheap := range []string{"/gps/fix", "/gnss/fix"} {
		record(t, "two.mcap", s, sim.Rename(sim.FixTopic, "/rtk/fix"), sim.Rename(sim.SecondFixTopic, cheap))
		said, _ := cteskf(t, 0, "inspect two.mcap")
		contains(t, said, `gnss_fix.topic: "/rtk/fix"`, "extra_fix.topics:=["+cheap+"]")
	}
	for fine, until := range map[string]float64{"/base/gps/fix": 10, "/ground_truth/fix": 10, "/rtk/fix": 2} {
		record(t, "two.mcap", s, sim.Silence().On(sim.FixTopic).Between(until, 99), sim.Rename(sim.FixTopic, fine), sim.Rename(sim.SecondFixTopic, "/gnss/fix"))
		said, _ := cteskf(t, 0, "inspect two.mcap")
		contains(t, said, `gnss_fix.topic: "/gnss/fix"`)
	}
}

func trackOf(t *testing.T, arguments string) score.Track {
	t.Helper()
	cteskf(t, 0, "replay -o track.csv "+arguments)
	track, err := reference.ReadFile("track.csv")
	check.NoError(t, err)
	return track.Track
}

func TestAnAutopilotsLogGivesTheTrackOfItsConvertedBag(t *testing.T) {
	for name, file := range map[string]string{"racer": "racer.ulg", "hover": "hover.bin", "canberra": "canberra.bin"} {
		t.Run(name, func(t *testing.T) {
			original, converted := check.RealDrive(t, "originals/"+file), check.RealDrive(t, name)
			t.Chdir(t.TempDir())
			said, _ := cteskf(t, 0, "inspect -o robot.yaml "+original)
			contains(t, said, "--reference /autopilot/")
			got, want := trackOf(t, "--params robot.yaml "+original), trackOf(t, converted)
			gaps := gapsBetween(t, got, want)
			t.Logf("a median of %.3f m from the converted bag's track, over %d estimates", gaps.Median(), len(gaps))
			check.Below(t, "median gap", gaps.Median(), 0.3)

			scored, _ := cteskf(t, 0, "replay --reference /autopilot/attitude "+original)
			contains(t, scored, "tilt", "heading")
			cteskf(t, 0, "convert -o log.mcap "+original)
			if again := trackOf(t, "--params robot.yaml log.mcap"); !slices.EqualFunc(again, got, func(a, b score.Point) bool { return a.Time == b.Time && !(a.Distance(b) > 0) }) {
				t.Error("the bag that convert writes gives another track")
			}
		})
	}
}
