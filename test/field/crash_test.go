package field

import (
	"iter"
	"math"
	"slices"
	"sort"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

// summedPose fills in the wheels' pose as a driver does, with a yaw rate that is too high by a factor.
func summedPose(skid float64) sim.Fault {
	var x, y, yaw, last float64
	return sim.Edit(func(m *msgs.Odometry) {
		now := sim.Seconds(m.Stamp.SinceEpoch())
		dt := now - last
		last = now
		m.Twist.Angular.Z *= skid
		way, turn := m.Twist.Linear.X*dt, m.Twist.Angular.Z*dt
		x, y, yaw = x+way*math.Cos(yaw+turn/2), y+way*math.Sin(yaw+turn/2), yaw+turn
		m.Pose.Position, m.Pose.Orientation = msgs.Vector3{X: x, Y: y}, msgs.Quaternion(lie.Exp(lie.Vec3{Z: yaw}).Quat())
	})
}

// crashes kills the node all along a drive, and returns the errors of the first estimate after each gap.
func crashes(t *testing.T, s sim.Scenario, gap float64) (first score.Errors) {
	drive := s.Drive()
	events := slices.Collect(drive.Events())
	between := func(from, to float64) iter.Seq[sim.Event] {
		at := func(seconds float64) int {
			return sort.Search(len(events), func(i int) bool { return events[i].Arrival >= sim.At(seconds) })
		}
		return slices.Values(events[at(from):at(to)])
	}
	running := node.New(node.DefaultParams(), node.Options{})
	const start, spacing = 30, 1.3
	rig.Feed(running, between(-1, start))
	for at := float64(start); at < min(drive.Duration()-10, 150); at += spacing {
		var errors score.Errors
		n := node.New(node.DefaultParams(), node.Options{OnEstimate: func(e *node.Estimate) { errors = append(errors, score.Against(drive, e)) }})
		check.NoError(t, n.Restore(running.State()))
		rig.Feed(n, between(at+gap, at+gap+0.5))
		first = append(first, errors[0])
		rig.Feed(running, between(at, at+spacing))
	}
	return first
}

func checkCrashes(t *testing.T, s sim.Scenario, gap, leastKept float64) {
	errors := crashes(t, s, gap)
	kept := slices.DeleteFunc(slices.Clone(errors), func(e score.Error) bool { return e.HeadingSigma() > 17 })
	heading := errors.Of(headingInSigmas)
	position := errors.Of(func(e score.Error) float64 { return e.Horizontal() / e.HorizontalSigma() })
	t.Logf("%v s: %d of %d keep their heading, %.1f° off at worst; the worst errors are %.1fσ in heading and %.1fσ in position",
		gap, len(kept), len(errors), append(kept.Of(score.Error.Heading), 0).Max(), heading.Max(), position.Max())
	check.Above(t, "share that keep their heading", float64(len(kept))/float64(len(errors)), leastKept)
	check.Below(t, "98th percentile of the heading's error, in sigmas", heading.Quantile(0.98), 3)
	check.Below(t, "that of the position's", position.Quantile(0.98), 3)
}

func TestWhatBridgesACrashIsHonest(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	s := sim.Rover(sim.Repeat(130, sim.Straight(9, 1), sim.Turn(3, 0.5, 1.5), sim.Turn(2, 0, -1.5), sim.Straight(3, 1.5), sim.Turn(4, 1, -2))...)
	t.Run("by the rates", func(t *testing.T) {
		checkCrashes(t, s, 0.5, 0.95)
		checkCrashes(t, s, 2, 0)
	})
	t.Run("with no wheels", func(t *testing.T) {
		free := s
		free.Wheels.Rate, free.Fix.Latency, free.Doppler.Latency = 0, 0.2, 0.2
		checkCrashes(t, free, 0.5, 0.95)
	})
	t.Run("by wheels that skid", func(t *testing.T) {
		for gap, kept := range map[float64]float64{2: 0.95, 5: 0} {
			skidding := s
			skidding.Wheels.YawRateSigma, skidding.Faults = 0.02, []sim.Fault{summedPose(1.6)}
			checkCrashes(t, skidding, gap, kept)
		}
	})
	for _, name := range []string{"skid1", "mower1"} {
		t.Run("on the physical "+name, func(t *testing.T) {
			motion, err := sim.ReadMotion(check.Physics(t, name+".csv.gz"))
			check.NoError(t, err)
			physical := motion.Rover()
			physical.Wheels.YawRateSigma = 0.02
			checkCrashes(t, physical, 0.5, 0.9)
			physical.Faults = []sim.Fault{summedPose(1)}
			checkCrashes(t, physical, 2, 0.8)
		})
	}
}

// afterCrash returns the errors of a node that has been down between two times.
func afterCrash(t *testing.T, s sim.Scenario, from, to float64, later ...sim.Fault) (errors score.Errors) {
	s.Wheels.YawRateSigma, s.Wheels.Encoders, s.Faults = 0.002, true, []sim.Fault{summedPose(1)}
	drive := s.Drive()
	events := slices.Values(slices.Collect(drive.Events()))
	before := node.New(node.DefaultParams(), node.Options{})
	rig.Feed(before, sim.Inject(events, sim.Silence().Between(from, 1e6)))
	after := node.New(node.DefaultParams(), node.Options{OnEstimate: func(e *node.Estimate) { errors = append(errors, score.Against(drive, e)) }})
	check.NoError(t, after.Restore(before.State()))
	rig.Feed(after, sim.Inject(events, append(later, sim.Silence().On(sim.IMUTopic, sim.FixTopic, sim.DopplerTopic, sim.WheelsTopic).Between(0, to))...))
	return errors
}

func TestAWheelDriverThatRestartsTooIsNotTakenForMotion(t *testing.T) {
	t.Parallel()
	s := sim.Rover(sim.Stand(3), sim.Turn(45, 0.5, 6))
	errors := afterCrash(t, s, 40, 44, sim.Edit(func(m *msgs.Odometry) { m.Pose = msgs.PoseWithCovariance{Orientation: msgs.Quaternion{W: 1}} }))
	check.Below(t, "heading error, in sigmas", errors.Of(headingInSigmas).Max(), 3)
}

func TestATurnDuringACrashVoidsTheParkedHeading(t *testing.T) {
	t.Parallel()
	s := sim.Rover(append(sim.Tour(60, 2), sim.Straight(4, 1), sim.Stand(10), sim.Turn(2, 0, 1), sim.Stand(10))...)
	s.Antenna, s.IMU.Lever = lie.Vec3{Z: 0.8}, lie.Vec3{}
	check.Below(t, "heading error", afterCrash(t, s, 73.9, 78).Of(score.Error.Heading).Max(), 5)
}

// Whatever turn falls in the gap, the heading that bridges a crash must be as good as it says.
func TestTheHeadingAfterACrashIsHonest(t *testing.T) {
	t.Parallel()
	s := sim.Rover(sim.Repeat(120, sim.Stand(3), sim.Straight(6, 1), sim.Turn(3, 0.5, 1.5), sim.Turn(2, 0, -1.5), sim.Straight(3, 1.5), sim.Turn(4, 1, -2))...)
	drive := s.Drive()
	events := slices.Collect(drive.Events())
	between := func(from, to float64) func(func(sim.Event) bool) {
		return sim.Inject(slices.Values(events), sim.Silence().Between(-1, from), sim.Silence().Between(to, 1e6))
	}
	running := node.New(node.DefaultParams(), node.Options{})
	rig.Feed(running, between(0, 20))
	var sigmas score.Series
	for at := 20.0; at < 110; at += 0.7 {
		rig.Feed(running, between(at, at+0.7))
		for _, gap := range []float64{0.3, 1, 2} {
			var first *score.Error
			n := node.New(node.DefaultParams(), node.Options{OnEstimate: func(e *node.Estimate) {
				if first == nil {
					first = new(score.Against(drive, e))
				}
			}})
			check.NoError(t, n.Restore(running.State()))
			rig.Feed(n, between(at+0.7+gap, at+0.9+gap))
			sigmas = append(sigmas, first.Heading()/first.HeadingSigma())
		}
	}
	t.Logf("heading errors, in sigmas: median %.2f, worst %.2f", sigmas.Median(), sigmas.Max())
	check.Below(t, "99th percentile of the heading's error, in sigmas", sigmas.Quantile(0.99), 3)
}
