package main

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/rival"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// contested is a drive with gaps in its fixes, and with other estimators' tracks in a frame that is turned and far away.
func contested(t *testing.T, s sim.Scenario) {
	t.Chdir(t.TempDir())
	s.IMU.Rate, s.Faults = 50, []sim.Fault{sim.Outage(30, 45), sim.Outage(60, 75), sim.Outage(100, 115)}
	drive := s.Drive()
	var all []rig.Foreign
	var fixes []sim.Event
	add := func(topic string, seconds float64, m msgs.Message) {
		all = append(all, rig.Foreign{Topic: topic, Type: m.Type(), Arrival: sim.At(seconds), Data: msgs.Append(nil, m)})
	}
	for e := range drive.Events() {
		if add(e.Topic, sim.Seconds(e.Arrival), e.Message); e.Topic == sim.FixTopic {
			fixes = append(fixes, e)
		}
	}
	for _, e := range rig.Replay(t, drive.Events()).Estimates {
		add("/own", sim.Seconds(e.Odometry.Stamp.SinceEpoch()), &e.Odometry)
	}
	frame := lie.FromRPY(lie.Vec3{Z: 2})
	odometry := func(seconds float64, enu lie.Vec3, yawError float64) *msgs.Odometry {
		m := &msgs.Odometry{Header: msgs.Header{Stamp: msgs.TimeAt(sim.At(seconds))}}
		m.Pose.Position = msgs.Vector3(frame.Apply(enu).Add(lie.Vec3{X: 4e5, Y: 5e6}))
		m.Pose.Orientation = msgs.Quaternion(lie.FromRPY(lie.Vec3{Z: 2 + yawError}).Mul(drive.Frame.Axes.T()).Mul(drive.Truth(seconds).Attitude).Quat())
		m.Pose.Covariance = [36]float64{0: 1e-4, 7: 1e-4, 35: 1e-6}
		return m
	}
	placeOf := func(e sim.Event) lie.Vec3 {
		m := e.Message.(*msgs.NavSatFix)
		return drive.Frame.FromECEF(earth.Degrees(m.Latitude, m.Longitude, m.Altitude).ECEF())
	}
	for seconds, next := 0.0, 1; seconds < drive.Duration(); seconds += 0.04 {
		for next < len(fixes)-1 && sim.Seconds(fixes[next].Arrival) <= seconds {
			next++
		}
		from, to := fixes[next-1], fixes[next]
		truth, since := drive.Frame.FromECEF(drive.Truth(seconds).Position), seconds-sim.Seconds(from.Arrival)
		add("/truth", seconds, odometry(seconds, truth, 0))
		reference := odometry(seconds, truth, -2)
		reference.Pose.Position = msgs.Vector3(truth)
		add("/reference", seconds, reference)
		add("/drifting", seconds, odometry(seconds, truth.Add(lie.Vec3{X: 0.8 * since}), 0.3*math.Sin(seconds/9)))
		add("/held", seconds, odometry(seconds, placeOf(from), 0))
		add("/joined", seconds, odometry(seconds, placeOf(from).Add(placeOf(to).Sub(placeOf(from)).Scale(since/(to.Arrival-from.Arrival).Seconds())), 0))
	}
	slices.SortStableFunc(all, func(a, b rig.Foreign) int { return int(a.Arrival - b.Arrival) })
	recordForeign(t, "drive.mcap", all, nil)
}

// winners has that of each criterion, with "true-" before those against the reference.
func winners(t *testing.T, arguments string) map[string]rival.Winner {
	t.Helper()
	said, _ := cteskf(t, 0, "replay drive.mcap --json "+arguments)
	var result struct{ Compare rival.Comparison }
	check.NoError(t, json.Unmarshal([]byte(said), &result))
	all := map[string]rival.Winner{}
	for prefix, criteria := range map[string][]rival.Criterion{"": result.Compare.Criteria, "true-": result.Compare.Reference} {
		for _, c := range criteria {
			all[prefix+c.Name] = c.Better
			t.Log(arguments, prefix, c.Cells())
		}
	}
	check.Above(t, "criteria", float64(len(all)), 6)
	return all
}

const nextFix, gap, heading = "predicting the next fix", "the end of a gap in GNSS", "heading against the course"

func TestCompareIsNotFooled(t *testing.T) {
	check.Slow(t)
	ordinary := sim.Rover(sim.Tour(130, 3)...)
	ordinary.Fix.Horizontal, ordinary.Fix.Vertical = 0.3, 0.6
	rtk := sim.Rover(sim.Tour(130, 3)...)
	rtk.Wheels.Rate = 0
	for name, s := range map[string]sim.Scenario{"ordinary fixes and wheels": ordinary, "RTK alone": rtk} {
		t.Run(name, func(t *testing.T) {
			contested(t, s)
			neitherItselfNorTheTruthIsBeaten(t, s.Wheels.Rate == 0)
			for _, topic := range []string{"/gnss/fix", "/held", "/joined"} {
				if got := winners(t, "--compare "+topic); slices.Contains([]rival.Winner{got[nextFix], got[gap], got["largest jump in 10 s"]}, rival.Theirs) {
					t.Errorf("the fixes win as %s: %v", topic, got)
				}
			}
			worse := winners(t, "--compare /drifting --reference /reference")
			for _, criterion := range []string{heading, "largest jump in 10 s", "true-position", "true-heading", "true-errors beyond 3 sigma"} {
				if worse[criterion] != rival.Ours {
					t.Errorf("against one that drifts, at %s: %s", criterion, worse[criterion])
				}
			}
		})
	}
}

func TestCompareSaysWhatItNeeds(t *testing.T) {
	inFolderWithBag(t, sim.Rover(sim.Tour(5, 3)...))
	for line, want := range map[string]string{"/odometry/global": "choose among: /gnss/fix, /wheel/odometry", "/imu/data": "its type is", "/gnss/fix": "share under 10 s"} {
		_, refusal := cteskf(t, 1, "replay drive.mcap --compare "+line)
		contains(t, refusal, want)
	}
	_, refusal := cteskf(t, 2, "replay drive.mcap --smooth --compare /gnss/fix")
	contains(t, refusal, "compare without it")
}

func neitherItselfNorTheTruthIsBeaten(t *testing.T, driftsInGaps bool) {
	for criterion, winner := range winners(t, "--compare /own --reference /reference") {
		if winner == rival.Ours || winner == rival.Theirs || criterion == nextFix && winner != rival.Neither {
			t.Errorf("against itself, at %s: %s", criterion, winner)
		}
	}
	truth := winners(t, "--compare /truth")
	for criterion, winner := range truth {
		if winner == rival.Ours {
			t.Errorf("it beats the truth at %s", criterion)
		}
	}
	if driftsInGaps && truth[gap] != rival.Theirs {
		t.Errorf("at a gap's end the truth gets %q", truth[gap])
	}
}
