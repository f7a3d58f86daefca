package field

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// withHeading turns the GNSS velocity into a dual-antenna heading with a sigma of 0.5°.
func withHeading(s sim.Scenario, message func(h msgs.Header, yaw float64) msgs.Message) sim.Scenario {
	drive, random := s.Drive(), rand.New(rand.NewPCG(5, 6))
	s.Faults = with(sim.Fault(func(e *sim.Event) bool {
		yaw := drive.Frame.Axes.T().Mul(drive.Truth(sim.Seconds(e.Arrival)).Attitude).RPY().Z + 0.5*sim.Degree*random.NormFloat64()
		e.Topic, e.Message = "/heading", message(*e.Message.(msgs.Stamped).Head(), yaw)
		return true
	}).On(sim.DopplerTopic))
	return s
}

func yawed(yaw float64) msgs.Quaternion { return msgs.Quaternion(lie.FromRPY(lie.Vec3{Z: yaw}).Quat()) }

func asIMU(variance, offset float64) func(msgs.Header, float64) msgs.Message {
	return func(h msgs.Header, yaw float64) msgs.Message {
		return &msgs.Imu{Header: h, Orientation: yawed(yaw + offset), OrientationCovariance: [9]float64{1000, 8: variance}, AngularVelocityCovariance: [9]float64{-1}}
	}
}

const headingTopic = "heading.topic:=heading"

func TestHeadingAlignsAtRest(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		message func(msgs.Header, float64) msgs.Message
		param   string
	}{
		"with a variance": {asIMU(1e-4, 0), "heading.filter:=right"},
		"with none":       {asIMU(0, 0), headingTopic},
		"with an offset":  {asIMU(1e-4, 0.3), "heading.offset:=-0.3"},
		"as a bearing": {func(h msgs.Header, yaw float64) msgs.Message {
			return &msgs.QuaternionStamped{Header: h, Quaternion: yawed(math.Pi/2 - yaw)}
		}, "heading.convention:=bearing"},
	} {
		run := rig.Simulate(t, withHeading(tour(60), c.message), headingTopic, c.param)
		check.Below(t, name+": heading sigma while standing", run.Errors.Between(3, 5).Of(score.Error.HeadingSigma).Max(), 3)
		check.Below(t, name+": heading error", run.After(3).Of(score.Error.Heading).Max(), 2)
		run.Warned(t)
	}
}

func TestBadHeadings(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		message  func(msgs.Header, float64) msgs.Message
		warnings []string
	}{
		"disowned": {asIMU(1000, 1), []string{"unusable"}},
		"NaN":      {asIMU(1e-4, math.NaN()), []string{"not-finite"}},
		"unfilled": {func(h msgs.Header, _ float64) msgs.Message {
			return &msgs.Imu{Header: h, Orientation: msgs.Quaternion{W: 1}}
		}, []string{"unusable"}},
		"reversed": {asIMU(1e-4, math.Pi), []string{"wrong-heading"}},
	} {
		t.Run(name, func(t *testing.T) {
			run := rig.Simulate(t, withHeading(tour(90), c.message), headingTopic)
			tracks(t, run, 50)
			for _, code := range c.warnings {
				run.WarnedOf(t, code)
			}
		})
	}
}

func TestExtraOdometryAidsBesideTheWheels(t *testing.T) {
	check.Slow(t)
	t.Parallel()
	mount := lie.SE23{R: lie.FromRPY(lie.Vec3{Y: 0.3, Z: 2}), P: lie.Vec3{X: 0.5, Z: 1}}
	for name, fill := range map[string]func(m *msgs.Odometry, pose lie.SE23){
		"as a twist": func(m *msgs.Odometry, pose lie.SE23) { m.Twist.Linear = msgs.Vector3(pose.R.ApplyT(pose.V)) },
		"as poses": func(m *msgs.Odometry, pose lie.SE23) {
			m.Pose.Position, m.Pose.Orientation = msgs.Vector3(pose.P), msgs.Quaternion(pose.R.Quat())
		},
	} {
		s := tour(160, sim.Outage(100, 160), sim.Silence().On(sim.WheelsTopic).Between(100, 160))
		drive, count := s.Drive(), 0
		s.Wheels.Rate = 40
		s.Faults = append(with(func(e *sim.Event) bool {
			switch m := e.Message.(type) {
			case *msgs.TFMessage:
				m.Transforms = append(m.Transforms, msgs.TransformStamped{
					Header: m.Transforms[0].Header, ChildFrameID: "lidar", Translation: msgs.Vector3(mount.P), Rotation: msgs.Quaternion(mount.R.Quat()),
				})
			case *msgs.Odometry:
				if count++; count%4 == 0 {
					truth := drive.Truth(sim.Seconds(e.Arrival))
					r, v := truth.Point(mount.P)
					e.Topic, *m = "/lidar", msgs.Odometry{Header: m.Header, ChildFrameID: "lidar"}
					fill(m, lie.SE23{R: truth.Attitude.Mul(mount.R), V: v, P: r.Sub(drive.Frame.Origin)})
				}
			}
			return true
		}), s.Faults...)
		run := rig.Simulate(t, s, "extra_odometry.topics:=[lidar]", "extra_odometry.filters:=[right]", "motion_model:=free")
		check.Below(t, name+": drift", lastError(run).Horizontal(), 2)
		check.Above(t, name+": drift without it", lastError(rig.Simulate(t, s, "motion_model:=free")).Horizontal(), 5*lastError(run).Horizontal())
		run.Warned(t, "silent")
	}
}
