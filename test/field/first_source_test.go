package field

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node"
)

func TestAHeadingThatIsWrongAtFirstIsFollowedWhenItRecovers(t *testing.T) {
	t.Parallel()
	run := replayFaultBag(t, "float_heading", nil, "heading.topic:=/heading")
	below(t, "heading error from 10 s after", run.between(40, 180).Heading.Errors().Max(), 3)
	run.Warned(t, "heading-reset", "rejected")
}

func TestAStepOfRTKFixesIsNamed(t *testing.T) {
	t.Parallel()
	run := rig.Simulate(t, tour(120, sim.FalseFixes(lie.Vec3{X: 0.6}).Between(60, 72)))
	tracks(t, run, 90)
	run.WarnedOf(t, "position-step")
}

func TestFixesThatOftenComeTooLateAreNamed(t *testing.T) {
	t.Parallel()
	s := tour(120)
	for from := 20.0; from < 120; from += 4 {
		s.Faults = append(s.Faults, sim.Late(2.5).On(sim.FixTopic).Between(from, from+1))
	}
	rig.Simulate(t, s).Warned(t, "late-messages")
}

func TestStampsThatJumpAboutAreCuredByTheTimeOfArrival(t *testing.T) {
	t.Parallel()
	jumping := sim.Edit(func(m *msgs.Imu) {
		stamp := m.Stamp.SinceEpoch()
		m.Stamp = msgs.TimeAt(stamp + time.Duration(math.Round(2*math.Sin(float64(stamp/(7*time.Second)))))*time.Second)
	})
	run := rig.Simulate(t, tour(90, jumping))
	run.WarnedOf(t, "erratic-stamps")
	run = rig.Simulate(t, tour(90, jumping), "imu.stamps:=arrival")
	below(t, "error", run.After(40).Of(score.Error.Horizontal).Max(), 0.2)
	run.Warned(t)
}

// The course is random at rest, and half a turn out in reverse.
func TestAHeadingThatIsTheCourseDoesNotDrawTheEstimateOffItsFixes(t *testing.T) {
	t.Parallel()
	s := sim.Rover(slices.Concat([]sim.Leg{sim.Stand(20)}, sim.Tour(60, 1), []sim.Leg{sim.Stand(15), sim.Straight(25, -0.8), sim.Stand(5)}, sim.Tour(60, 1))...)
	s.Compass.Rate, s.Compass.Sigma = 5, 0.02
	drive, random := s.Drive(), rand.New(rand.NewPCG(1, 2))
	s.Faults = with(sim.Edit(func(m *msgs.Imu) {
		truth := drive.Truth((m.Stamp.SinceEpoch() - sim.Epoch).Seconds())
		velocity := drive.Frame.Axes.ApplyT(truth.Velocity)
		course := math.Atan2(velocity.Y+0.02*random.NormFloat64(), velocity.X+0.02*random.NormFloat64())
		m.Orientation = msgs.Quaternion(lie.FromRPY(lie.Vec3{Z: course}).Quat())
	}).On(sim.CompassTopic))
	run := rig.Simulate(t, s, "heading.topic:="+sim.CompassTopic)
	below(t, "error", run.After(1).Of(score.Error.Horizontal).Max(), 1)
	for _, f := range run.Findings {
		if f.Level == node.Warning && f.Topic != sim.CompassTopic {
			t.Errorf("%s is blamed: %v", f.Topic, f)
		}
	}
}

func TestEveryClockStepsYearsAhead(t *testing.T) {
	t.Parallel()
	const years = 6 * 365 * 24 * time.Hour
	s := sim.Rover(slices.Concat(sim.Tour(60, 1.5), []sim.Leg{sim.Stand(30)}, sim.Tour(30, 1.5))...)
	clean := rig.Simulate(t, s)
	for _, at := range []float64{45, 75} { // under way, and parked
		run := rig.Replay(t, func(yield func(sim.Event) bool) {
			for e := range s.Drive().Events() {
				if stamped, ok := e.Message.(msgs.Stamped); ok && e.Arrival >= sim.At(at) {
					e.Arrival += years
					stamped.Head().Stamp = msgs.TimeAt(stamped.Head().Stamp.SinceEpoch() + years)
				}
				if !yield(e) {
					return
				}
			}
		})
		run.Warned(t, "clock-set")
		after := run.At(sim.At(at+3) + years)
		below(t, "heading error", math.Abs(math.Remainder(rig.Yaw(after)-rig.Yaw(clean.At(sim.At(at+3))), 2*math.Pi))/sim.Degree, 3)
		below(t, "heading sigma", math.Sqrt(after.Odometry.Pose.Covariance[35])/sim.Degree, 6)
	}
}

func TestAParkedRobotKeepsAHeadingThatTurnsVagueAndFollowsOneThatSteps(t *testing.T) {
	t.Parallel()
	vague := sim.Edit(func(m *msgs.Imu) { m.OrientationCovariance[8] = 1 }).On(sim.CompassTopic).Between(30, 60)
	for _, fault := range []sim.Fault{vague, sim.HeadingReads(1, 1).Between(0, 20)} {
		s := sim.Rover(sim.Stand(60))
		s.Compass.Rate, s.Compass.Sigma, s.Faults = 5, 0.01, with(fault)
		errs := rig.Simulate(t, s, "heading.topic:="+sim.CompassTopic).After(30)
		below(t, "heading error", errs.Of(score.Error.Heading).Max(), 3)
		below(t, "heading sigma", errs.Of(score.Error.HeadingSigma).Max(), 5)
	}
}
