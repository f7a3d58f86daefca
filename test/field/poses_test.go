package field

import (
	"math"
	"slices"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

const withPoses = "pose.topic:=" + sim.PoseTopic

// slam is in a frame of its own, which is neither level nor near the start.
func slam(closures ...float64) sim.Poses {
	return sim.Poses{
		Timing: sim.Timing{Rate: 10, Latency: 0.15}, Frame: "slam",
		Origin: lie.Vec3{X: 12, Y: -30, Z: 1}, RPY: lie.Vec3{X: 0.04, Y: -0.03, Z: 2},
		Sigma: 0.02, AngleSigma: 0.004, Drift: 0.005, YawDrift: 1e-4, Closures: closures,
	}
}

// barn drives for a minute outdoors, for one and a half indoors, and out again.
func barn(seed uint64) sim.Scenario {
	s := sim.Rover(sim.Tour(180, 1)...)
	s.Seed, s.Poses = seed, slam(110)
	s.Faults = []sim.Fault{sim.Outage(60, 150)}
	return s
}

// inSigmas returns the largest error of the position on any axis, in that axis's sigmas.
func inSigmas(e score.Error) float64 {
	sigma := e.PositionCov.Diagonal().Sqrt()
	return max(math.Abs(e.Position.X)/sigma.X, math.Abs(e.Position.Y)/sigma.Y, math.Abs(e.Position.Z)/sigma.Z)
}

func headingInSigmas(e score.Error) float64 { return e.Heading() / e.HeadingSigma() }

func within3(s score.Series) float64 {
	return float64(len(slices.DeleteFunc(slices.Clone(s), func(v float64) bool { return !(v < 3) }))) / float64(len(s))
}

func TestThroughABarnAndOutAgain(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	for name, equip := range map[string]func(*sim.Scenario){
		"wheels":    func(*sim.Scenario) {},
		"no wheels": func(s *sim.Scenario) { s.Wheels.Rate = 0 },
		"planar":    func(s *sim.Scenario) { s.Poses.Planar, s.Poses.RPY = true, lie.Vec3{Z: 2} },
		"a jump of 2 m and 5°": func(s *sim.Scenario) {
			s.Faults = append(s.Faults, sim.MoveFrame(lie.Vec3{Z: 5 * sim.Degree}, lie.Vec3{X: 2}).Between(90, 1e3))
		},
		"a new origin, with no wheels": func(s *sim.Scenario) {
			s.Wheels.Rate = 0
			s.Faults = append(s.Faults, sim.MoveFrame(lie.Vec3{X: 1, Z: 2}, lie.Vec3{X: 200}).Between(90, 1e3))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(2) {
				s := barn(seed)
				equip(&s)
				run := rig.Simulate(t, s, withPoses)
				indoors := run.Errors.Between(60, 150)
				t.Logf("indoors: %.2f m at worst, %.1f sigmas", indoors.Of(score.Error.Horizontal).Max(), indoors.Of(inSigmas).Max())
				check.Below(t, "error indoors", indoors.Of(score.Error.Horizontal).Max(), 0.3)
				check.Below(t, "the same in sigmas", indoors.Of(inSigmas).Max(), 3)
				check.Above(t, "share of the drive within 3 sigma", within3(run.After(1).Of(inSigmas)), 0.99)
				tracks(t, run, 152)
				run.Warned(t)
			}
		})
	}
}

func TestThePosesFrameIsLearnedAndShown(t *testing.T) {
	t.Parallel()
	s := sim.Rover(sim.Tour(90, 2)...)
	s.Poses = slam()
	s.Poses.Delay = 0.08
	run := rig.Simulate(t, s, withPoses)
	vec := func(v []float64) lie.Vec3 { return lie.Vec3{X: v[0], Y: v[1], Z: v[2]} }
	antenna := lie.FromRPY(lie.Vec3{Z: s.Heading}).Apply(s.Antenna) // the map's origin
	check.NearVec(t, "origin", vec(run.Quantity(t, "origin of the poses' frame").Value), s.Poses.Origin.Sub(antenna), 0.5)
	check.NearVec(t, "attitude", vec(run.Quantity(t, "attitude of the poses' frame").Value), s.Poses.RPY, 0.01)
	check.Near(t, "delay", run.Quantity(t, "pose delay").Value[0], 0.08, 0.02)
}

// parkIndoors returns the state after a drive into the barn, and the same robot as it starts there again.
func parkIndoors(t *testing.T) ([]byte, sim.Scenario) {
	s := barn(3)
	s.Script = append(sim.Tour(100, 1), sim.Stand(25))
	before := shift{s, rig.Resume(t, s, nil, withPoses)}
	next := before.next(sim.Tour(60, 1)...)
	next.Poses.Origin = next.Origin.Frame().FromECEF(s.Origin.Frame().ToECEF(s.Poses.Origin))
	next.Faults = []sim.Fault{sim.Outage(0, 40)}
	return before.Saved, next
}

func TestStartedIndoorsItKnowsItsPlaceOnTheEarth(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	state, next := parkIndoors(t)
	for name, script := range map[string][]sim.Leg{"at rest": next.Script, "moving": next.Script[1:]} {
		next.Script = script
		run := rig.Resume(t, next, state, withPoses)
		indoors := run.Errors.Between(1, 40)
		t.Logf("%s: %.2f m and %.2f° at worst", name, indoors.Of(score.Error.Horizontal).Max(), indoors.Of(score.Error.Heading).Max())
		check.Below(t, "error", indoors.Of(score.Error.Horizontal).Max(), 0.3)
		check.Below(t, "heading", indoors.Of(score.Error.Heading).Max(), 2)
		check.Below(t, "the same in sigmas", indoors.Of(inSigmas).Max(), 3)
		tracks(t, run, 42)
		run.Warned(t)
	}
}

func TestAFrameThatIsNotTheOldOneIsNotTakenForIt(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	state, next := parkIndoors(t)
	for name, change := range map[string]func(*sim.Poses){
		"SLAM has restarted": func(p *sim.Poses) { p.Origin, p.RPY = lie.Vec3{}, lie.Vec3{Z: next.Heading} },
		"another name":       func(p *sim.Poses) { p.Frame = "other" },
	} {
		s := next
		change(&s.Poses)
		run := rig.Resume(t, s, state, withPoses)
		if e := run.At(sim.At(30)); !math.IsNaN(e.Latitude) || e.Odometry.Pose.Covariance[0] < 1e4 {
			t.Errorf("%s, and it claims the latitude %v", name, e.Latitude)
		}
		tracks(t, run, 55)
	}

	next.Poses.RPY.Z += 2 // nothing shows this one indoors
	next.Faults = []sim.Fault{sim.Outage(0, 3)}
	run := rig.Resume(t, next, state, withPoses)
	tracks(t, run, 25)
}

// inMap returns each estimate's distance from the truth, for a map that is ENU at the drive's origin.
func inMap(run *rig.Run, s sim.Scenario, from float64) (misses score.Series) {
	drive := s.Drive()
	for i := range run.Estimates {
		m := &run.Estimates[i].Odometry
		if at := sim.Seconds(m.Stamp.SinceEpoch()); at >= from {
			miss := lie.Vec3(m.Pose.Position).Sub(drive.Frame.FromECEF(drive.Truth(at).Position))
			misses = append(misses, math.Hypot(miss.X, miss.Y))
		}
	}
	return misses
}

func localised(seconds float64) sim.Scenario {
	s := sim.Rover(sim.Tour(seconds, 1)...)
	s.Fix.Rate, s.Doppler.Rate = 0, 0
	s.Poses = sim.Poses{Timing: sim.Timing{Rate: 10, Latency: 0.1}, Frame: "map", Sigma: 0.02, AngleSigma: 0.005}
	return s
}

func TestPosesInTheMapNeedNoGNSS(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	asType := func(convert func(*msgs.PoseWithCovarianceStamped) msgs.Message) func(*sim.Scenario) {
		return func(s *sim.Scenario) {
			s.Faults = []sim.Fault{sim.Fault(func(e *sim.Event) bool {
				e.Message = convert(e.Message.(*msgs.PoseWithCovarianceStamped))
				return true
			}).On(sim.PoseTopic)}
		}
	}
	for name, equip := range map[string]func(*sim.Scenario){
		"AMCL": func(s *sim.Scenario) {
			s.Poses.Rate, s.Poses.Latency, s.Poses.Planar, s.Poses.Stated, s.Poses.Sigma, s.Poses.AngleSigma = 1, 0.5, true, true, 0.05, 0.02
		},
		"motion capture":    func(s *sim.Scenario) { s.Wheels.Rate, s.Poses.Rate, s.Poses.Sigma = 0, 120, 0.001 },
		"planar, no wheels": func(s *sim.Scenario) { s.Wheels.Rate, s.Poses.Planar = 0, true },
		"PoseStamped": asType(func(m *msgs.PoseWithCovarianceStamped) msgs.Message {
			return &msgs.PoseStamped{Header: m.Header, Position: m.Pose.Position, Orientation: m.Pose.Orientation}
		}),
		"Odometry of the IMU": asType(func(m *msgs.PoseWithCovarianceStamped) msgs.Message {
			arm := lie.Quat(m.Pose.Orientation).Mat().Apply(sim.Rover().IMU.Lever)
			m.Pose.Position = msgs.Vector3(lie.Vec3(m.Pose.Position).Add(arm))
			return &msgs.Odometry{Header: m.Header, ChildFrameID: "imu_link", Pose: m.Pose}
		}),
		"beacons, with no orientation": asType(func(m *msgs.PoseWithCovarianceStamped) msgs.Message {
			return &msgs.PoseStamped{Header: m.Header, Position: m.Pose.Position, Orientation: msgs.Quaternion{W: 1}}
		}),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := localised(80)
			equip(&s)
			run := rig.Simulate(t, s, withPoses)
			t.Logf("%.3f m RMS; heading %.2f°", inMap(run, s, 2).RMS(), run.After(15).Of(score.Error.Heading).Max())
			check.Below(t, "error", inMap(run, s, 2).Max(), 0.2)
			check.Below(t, "heading", run.After(15).Of(score.Error.Heading).Max(), 2)
			last := run.At(sim.At(80))
			check.Below(t, "height", math.Abs(last.Odometry.Pose.Position.Z), 2)
			if !math.IsNaN(last.Latitude) || run.State != "tracking" {
				t.Errorf("it is %s at the latitude %v", run.State, last.Latitude)
			}
			run.Warned(t)
		})
	}
}

func TestARelocalisationInTheMapMovesTheVehicle(t *testing.T) {
	t.Parallel()
	s := localised(60)
	s.Faults = []sim.Fault{
		sim.MoveFrame(lie.Vec3{Z: 1}, lie.Vec3{X: 8}).Between(0, 25),
		sim.MoveFrame(lie.Vec3{}, lie.Vec3{Y: 5}).Between(40, 40.09), // one wild pose
	}
	run := rig.Simulate(t, s, withPoses)
	check.Below(t, "error", inMap(run, s, 26).Max(), 0.1)
	check.Below(t, "heading", run.After(26).Of(score.Error.Heading).Max(), 2)
	run.WarnedOf(t, "pose-jump")
	run.Warned(t)
}

const atTheOrigin = "datum:=[47.4, 8.5, 450]"

func TestPosesInTheMapRuleOverFixesThatHaveAgreedWithThem(t *testing.T) {
	t.Parallel()
	s := tour(120, sim.FalseFixes(lie.Vec3{X: 15}).Between(50, 110))
	s.Poses = localised(1).Poses
	run := rig.Simulate(t, s, withPoses, atTheOrigin)
	tracks(t, run, 1)
}

func TestAnotherFrameThatIsCalledMap(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := barn(1)
	s.Poses.Frame, s.Poses.Latency = "map", 0
	for name, c := range map[string]struct {
		params   []string
		faults   []sim.Fault
		warnings []string
	}{
		"no datum":               {},
		"no datum, a late fix":   {faults: []sim.Fault{sim.Outage(0, 2)}},
		"a datum, and fixes too": {params: []string{atTheOrigin}, warnings: []string{"other-map"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := s
			s.Faults = slices.Concat(s.Faults, c.faults)
			run := rig.Simulate(t, s, append(c.params, withPoses)...)
			check.Below(t, "error", run.After(15).Of(score.Error.Horizontal).Max(), 0.3)
			run.WarnedOf(t, "other-map")
			run.Warned(t, c.warnings...)
		})
	}
}

func TestPosesThatFreezeOrThatTheWheelsDispute(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	var first *msgs.PoseWithCovariance
	frozen := barn(1)
	frozen.Faults = append(frozen.Faults, sim.Edit(func(m *msgs.PoseWithCovarianceStamped) {
		if first == nil {
			first = new(m.Pose)
		}
		m.Pose = *first
	}).Between(106, 120))
	run := rig.Simulate(t, frozen, withPoses)
	check.Below(t, "error with frozen poses", run.After(15).Of(score.Error.Horizontal).Max(), 0.5)
	run.Warned(t, "frozen")

	slipping := barn(1)
	slipping.Faults = append(slipping.Faults, sim.Slip(0.3, 0).On(sim.WheelsTopic).Between(104, 140))
	run = rig.Simulate(t, slipping, withPoses)
	t.Logf("slipping: %.2f m, %.1f sigmas", run.After(15).Of(score.Error.Horizontal).Max(), run.After(15).Of(inSigmas).Max())
	check.Above(t, "share within 3 sigma, with wheels that slip", within3(run.Errors.Between(100, 150).Of(inSigmas)), 0.95)
}

func TestSmoothingUsesThePoses(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := barn(1)
	s.Wheels.Rate = 0
	run := rig.Smoothed(t, s, withPoses)
	check.Below(t, "error", run.Errors.Of(score.Error.Horizontal).Max(), 0.2)
}

func TestPosesInTheirOwnFrameDoNotPassForAHeading(t *testing.T) {
	t.Parallel()
	s := localised(60)
	s.Poses = slam()
	run := rig.Simulate(t, s, withPoses, "initial.rpy:=[0, 0, 2.27]", "initial.rpy_sigma:=[0.1, 0.1, 0.25]")
	check.Above(t, "the heading's least sigma", slices.Min(run.Errors.Of(score.Error.HeadingSigma)), 0.98*0.25/sim.Degree)
}

func TestSLAMThatRestartsAtItsDockIsNotTakenForTheOldFrame(t *testing.T) {
	t.Parallel()
	s := sim.Rover(sim.Stand(5), sim.Straight(20, 1), sim.Stand(3), sim.Turn(8, 0, math.Pi), sim.Stand(3), sim.Straight(20, 1), sim.Stand(10))
	s.Poses = slam()
	s.Poses.Origin, s.Poses.RPY = lie.Vec3{}, lie.Vec3{Z: s.Heading}
	before := shift{s, rig.Resume(t, s, nil, withPoses)}
	next := before.next(sim.Tour(30, 1)...)
	next.Poses.RPY.Z = next.Heading
	check.Below(t, "heading in sigmas", rig.Resume(t, next, before.Saved, withPoses).Errors.Of(headingInSigmas).Max(), 4)
	next.Faults = []sim.Fault{sim.Outage(0, 30)}
	if e := rig.Resume(t, next, before.Saved, withPoses).At(sim.At(20)); !math.IsNaN(e.Latitude) {
		t.Errorf("indoors it claims the latitude %v", e.Latitude)
	}
}

func TestALocaliserMayBeginWithAStalePose(t *testing.T) {
	t.Parallel()
	state, next := parkIndoors(t)
	next.Faults = append(next.Faults, sim.MoveFrame(lie.Vec3{Z: 1}, lie.Vec3{X: 7}).Between(0, 3))
	run := rig.Resume(t, next, state, withPoses)
	check.Below(t, "error", run.Errors.Between(4, 40).Of(score.Error.Horizontal).Max(), 0.3)
}

func TestADatumAtSeaLevelIsNamed(t *testing.T) {
	t.Parallel()
	s := tour(10)
	s.Poses = localised(1).Poses
	rig.Simulate(t, s, withPoses, "datum:=[47.4, 8.5, 403]").Warned(t, "other-height")
}

// At a crawl each step between poses is smaller than their noise.
func TestNoisyPosesLeaveACrawlersWheelScaleAlone(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := sim.Rover(sim.Tour(200, 0.2)...)
	s.Poses, s.Wheels.ScaleError = slam(), 0.04
	s.Poses.Stated = true
	run := rig.Simulate(t, metreLevel(s, 0.3, 1), withPoses)
	check.Near(t, "wheel scale", run.Quantity(t, "wheel scale").Value[0], 1.04, 0.025)
}
