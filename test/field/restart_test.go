package field

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

// shift is a drive that ends parked, and the state that it leaves.
type shift struct {
	sim.Scenario
	*rig.Run
}

func driveAndPark(t *testing.T, seed uint64, equip func(*sim.Scenario)) shift {
	s := sim.Rover(append(sim.Tour(60, 2), sim.Straight(4, 1), sim.Stand(10))...)
	s.Seed = seed
	equip(&s)
	return shift{s, rig.Resume(t, s, nil)}
}

// next returns the same robot where it was parked, with new noise and new biases.
func (before shift) next(script ...sim.Leg) sim.Scenario {
	s := before.Scenario
	s.Seed += 1000
	s.Origin, s.Heading = rig.End(before.Scenario)
	s.Script = script
	return s
}

func said(r *rig.Run, text string) bool {
	return slices.ContainsFunc(r.Log, func(line string) bool { return strings.Contains(line, text) })
}

var receivers = map[string]func(*sim.Scenario){
	"RTK":            func(*sim.Scenario) {},
	"RTK, no wheels": func(s *sim.Scenario) { s.Wheels.Rate = 0 },
	"RTK alone":      func(s *sim.Scenario) { s.Wheels.Rate, s.Doppler.Rate = 0, 0 },
	"ordinary": func(s *sim.Scenario) {
		s.Fix = sim.Fix{Timing: sim.Timing{Rate: 1}, Horizontal: 0.3, Vertical: 0.6, Wander: sim.Wander{Sigma: 1, Time: 60}}
	},
}

func TestARestartKeepsTheMapAndTheHeading(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	for name, equip := range receivers {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(4) {
				before := driveAndPark(t, seed, equip)
				after := rig.Resume(t, before.next(sim.Tour(60, 2)...), before.Saved)
				first := after.Errors.Between(1.5, 5)
				t.Logf("heading at once: %.1f°, sigma %.1f°", first.Of(score.Error.Heading).Max(), first.Of(score.Error.HeadingSigma).Max())
				check.Below(t, "heading at once", first.Of(score.Error.Heading).Max(), 3)
				check.Below(t, "its sigma", first.Of(score.Error.HeadingSigma).Max(), 5)
				if strings.HasPrefix(name, "RTK") {
					then := before.Estimates[len(before.Estimates)-1].Odometry.Pose.Position
					check.NearVec(t, "place in the map", lie.Vec3(after.At(sim.At(4)).Odometry.Pose.Position), lie.Vec3(then), 0.1)
				}
				if !said(after, "the parked heading has been confirmed") {
					t.Errorf("seed %d said %q", seed, after.Log)
				}
				after.Warned(t)
			}
		})
	}
}

func TestARobotThatWasMovedClaimsNoHeading(t *testing.T) {
	t.Parallel()
	before := driveAndPark(t, 1, func(*sim.Scenario) {})
	carried, tipped := before.next(sim.Stand(8)), before.next(sim.Stand(8))
	carried.Origin = earth.FromECEF(carried.Origin.Frame().ToECEF(lie.Vec3{X: 0.5}))
	tipped.IMU.Misalignment.X = 6 * sim.Degree
	for why, s := range map[string]sim.Scenario{"not where it was parked": carried, "tilt has changed since it was parked": tipped} {
		after := rig.Resume(t, s, before.Saved)
		check.Above(t, "least heading sigma", after.Errors.Of(score.Error.HeadingSigma).Quantile(0), 90)
		if !said(after, why) {
			t.Errorf("want %q, got %q", why, after.Log)
		}
	}
}

func TestAnotherSiteIsPointedOut(t *testing.T) {
	t.Parallel()
	before := driveAndPark(t, 1, func(*sim.Scenario) {})
	s := before.next(sim.Stand(3))
	s.Origin = earth.Degrees(48.4, 8.5, 450)
	if after := rig.Resume(t, s, before.Saved); !said(after, "the datum from the state file is 111 km away") {
		t.Errorf("said %q", after.Log)
	}
}

// The antenna is on the axis of the turn, so that only driving can show it.
func TestARobotTurnedOnTheSpotIsRightWithinFiveMetres(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	for _, name := range []string{"RTK", "RTK, no wheels"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			before := driveAndPark(t, 2, func(s *sim.Scenario) {
				receivers[name](s)
				s.Antenna, s.IMU.Lever = lie.Vec3{Z: 0.8}, lie.Vec3{}
			})
			for _, speed := range []float64{0.3, 1.5} {
				for _, turn := range []float64{10, -25, 90, 180} {
					s := before.next(sim.Stand(5), sim.Straight(4+10/speed, speed))
					s.Heading += turn * sim.Degree
					after, drive := rig.Resume(t, s, before.Saved), s.Drive()
					var wrongUntil, worstLater float64
					for _, e := range after.Errors {
						driven := drive.Frame.FromECEF(drive.Truth(e.Time).Position).Norm()
						if e.Heading() > 3*e.HeadingSigma() {
							wrongUntil = driven
						}
						if driven > 5 {
							worstLater = math.Max(worstLater, e.Heading())
						}
					}
					t.Logf("%v° at %v m/s: sure and wrong for %.2f m; after 5 m, %.1f°", turn, speed, wrongUntil, worstLater)
					check.Below(t, "metres for which it is outside 3σ", wrongUntil, 5)
					if s.Wheels.Rate > 0 {
						check.Below(t, "heading after 5 m", worstLater, 3)
					}
					after.Warned(t)
				}
			}
		})
	}
}

func TestDrivingBeforeTheFirstFixKeepsTheHeading(t *testing.T) {
	t.Parallel()
	before := driveAndPark(t, 3, func(*sim.Scenario) {})
	s := before.next(sim.Stand(3), sim.Turn(10, 1, 90*sim.Degree), sim.Stand(12))
	s.Faults = []sim.Fault{sim.Outage(0, 20)}
	check.Below(t, "heading", rig.Resume(t, s, before.Saved).After(21).Of(score.Error.Heading).Max(), 3)
}

func TestARestartKeepsTheCalibration(t *testing.T) {
	t.Parallel()
	before := driveAndPark(t, 4, func(s *sim.Scenario) { s.Wheels.ScaleError = 0.04 })
	// The second start learns nothing, and must not forget.
	state := rig.Resume(t, before.next(sim.Stand(5)), before.Saved).Saved
	s := before.next(sim.Stand(5), sim.Straight(30, 2))
	s.Faults = []sim.Fault{sim.Outage(4, 100)}
	after := rig.Resume(t, s, state)
	check.Near(t, "wheel scale", after.Quantity(t, "wheel scale").Value[0], 1.04, 0.005)

	changed := rig.Resume(t, s, state, "odometry.scale:=0.96")
	if !said(changed, "parameters have changed") || !said(changed, "from the state file") {
		t.Errorf("said %q", changed.Log)
	}
	check.Above(t, "heading sigma with other parameters", changed.Errors.Between(3, 4).Of(score.Error.HeadingSigma).Quantile(0), 90)
}

func TestSettingTheClockAfterABootKeepsTheHeading(t *testing.T) {
	t.Parallel()
	before := driveAndPark(t, 5, func(*sim.Scenario) {})
	for _, step := range []float64{-3600, 3600} {
		s := before.next(sim.Stand(15))
		s.Faults = []sim.Fault{sim.All(sim.ClockOffset(step), sim.Late(max(step, 0))).Between(5, 20)}
		after := rig.Resume(t, s, before.Saved)
		last := &after.Estimates[len(after.Estimates)-1]
		check.Below(t, "yaw variance", last.Odometry.Pose.Covariance[35], 0.01)
		check.Near(t, "yaw", math.Remainder(rig.Yaw(last)-s.Heading, 2*math.Pi), 0, 3*sim.Degree)
	}
}

func TestALongGapLaterInARunBringsNoOldHeadingBack(t *testing.T) {
	t.Parallel()
	s := sim.Rover(sim.Stand(3), sim.Straight(10, 2), sim.Turn(10, 2, 90*sim.Degree), sim.Straight(4, 1), sim.Stand(30))
	s.Faults = []sim.Fault{sim.Silence().Between(35, 50)}
	after := rig.Resume(t, s, nil, fmt.Sprintf("initial.rpy:=[0, 0, %v]", s.Heading))
	check.Above(t, "heading sigma", after.After(52).Of(score.Error.HeadingSigma).Quantile(0), 90)
}

func TestATurnBeforeTheFirstFixIsNotLost(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"RTK", "RTK, no wheels"} {
		before := driveAndPark(t, 2, func(s *sim.Scenario) {
			receivers[name](s)
			s.Antenna, s.IMU.Lever = lie.Vec3{Z: 0.8}, lie.Vec3{}
		})
		s := before.next(sim.Stand(3), sim.Turn(6, 0, 90*sim.Degree), sim.Stand(15))
		s.Faults = []sim.Fault{sim.Outage(0, 15)}
		last := rig.Resume(t, s, before.Saved).After(23)[0]
		check.Below(t, name+": heading, in sigmas", last.Heading()/last.HeadingSigma(), 3)

		s.Faults = []sim.Fault{sim.Outage(0, 100)}
		if saved := rig.Resume(t, s, before.Saved).Saved; strings.Contains(string(saved), "parked") {
			t.Errorf("%s: with no fix at all, it kept the old pose", name)
		}
	}
}

func TestMendingASensorDropsWhatWasLearnedOfItsMistake(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	for name, c := range map[string]struct {
		mistake  sim.Fault
		lasts    bool
		settings []string
	}{
		"in TF":          {mistake: sim.AntennaSaidAt(lie.Vec3{X: 0.6})},
		"by a parameter": {sim.ClockOffset(0.2).On(sim.FixTopic), true, []string{"gnss_fix.time_offset:=-0.2"}},
	} {
		s := sim.Rover(append(sim.Tour(120, 2), sim.Straight(4, 1), sim.Stand(10))...)
		s.Faults = []sim.Fault{c.mistake}
		before := shift{s, rig.Resume(t, s, nil)}
		s = before.next(sim.Tour(20, 2)...)
		if !c.lasts {
			s.Faults = nil
		}
		after := rig.Resume(t, s, before.Saved, c.settings...)
		check.Below(t, name, after.After(10).Of(score.Error.Horizontal).Max(), 0.15)
	}
}

func TestAShortRunWithOtherParametersLosesNoCalibration(t *testing.T) {
	t.Parallel()
	before := driveAndPark(t, 4, func(s *sim.Scenario) { s.Wheels.ScaleError = 0.04 })
	s := before.next(sim.Stand(3))
	slip := rig.Resume(t, s, before.Saved, "odometry.scale:=2")
	check.Near(t, "wheel scale", rig.Resume(t, s, slip.Saved).Quantity(t, "wheel scale").Value[0], 1.04, 0.005)
}
