package field

import (
	"fmt"
	"math"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/rig"
	"github.com/ct-eskf/ct_eskf/internal/score"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

func editFix(edit func(*msgs.NavSatFix)) sim.Fault { return sim.Edit(edit) }

func TestFixesThatAreNone(t *testing.T) {
	check.Slow(t)
	overBoth(t, func(g ground) {
		for _, empty := range []func(*msgs.NavSatFix){
			func(m *msgs.NavSatFix) { m.Status, m.Latitude = -1, 10 },
			func(m *msgs.NavSatFix) { *m = msgs.NavSatFix{Header: m.Header, Status: -2} },
			func(m *msgs.NavSatFix) { *m = msgs.NavSatFix{Header: m.Header} },
		} {
			run := g.run(with(editFix(empty).Between(0, 3)))
			if !math.IsNaN(run.At(sim.At(2.5)).Latitude) || lie.Vec3(run.At(sim.At(4)).Odometry.Pose.Position).Norm() > 5 {
				g.Error("a message without a fix gave the datum")
			}
			g.follows(run, 60, 0.2, 1)
			run.Warned(g)
		}
		stuck := with(editFix(func(m *msgs.NavSatFix) { m.Status = -2 }))
		g.follows(g.run(stuck, g.run(stuck).WarnedOf(g, "status-unset").Setting), 1, 1e-9, 1e-9)
	})
}

func TestFixesWithoutAltitude(t *testing.T) {
	check.Slow(t)
	overBoth(t, func(g ground) {
		noAltitude := editFix(func(m *msgs.NavSatFix) { m.Altitude = math.NaN() })
		for _, faults := range [][]sim.Fault{{noAltitude}, {noAltitude.Between(0, 30)}, {noAltitude, sim.Silence().On(sim.WheelsTopic, sim.DopplerTopic)}} {
			run := g.run(faults)
			g.follows(run, 60, 1.5, 5)
			check.Below(g, "vertical speed", math.Abs(run.At(sim.At(119)).Odometry.Twist.Linear.Z), 2)
			run.Warned(g)
		}
	})
}

func TestUnusableFixCovariances(t *testing.T) {
	check.Slow(t)
	overBoth(t, func(g ground) {
		for _, c := range [][9]float64{{}, {-1, 0, 0, 0, -1, 0, 0, 0, -1}, {1, 5, 0, 5, 1, 0, 0, 0, 1}, {0.01, 0, 0, 0, 0.01, 0, 0, 0, 1e12}} {
			for _, kind := range []uint8{0, 3} {
				run := g.run(with(editFix(func(m *msgs.NavSatFix) { m.PositionCovariance, m.PositionCovarianceType = c, kind })))
				g.follows(run, 60, 3, 2) // the default sigma is 2 m
				run.Warned(g)
			}
		}
		run := g.run(with(sim.FalseFixes(lie.Vec3{X: 1}).Between(60, 70), claim(1e6).Between(60, 70)))
		g.follows(run, 40, 0.5, 1)
	})
}

func retype(convert func(msgs.Header, msgs.Vector3) msgs.Message) sim.Fault {
	return sim.Fault(func(e *sim.Event) bool {
		switch m := e.Message.(type) {
		case *msgs.TwistStamped:
			e.Message = convert(m.Header, m.Linear)
		case *msgs.TwistWithCovarianceStamped:
			e.Message = convert(m.Header, m.Twist.Linear)
		}
		return true
	}).On(sim.DopplerTopic)
}

// The fixes stop early, so that the track rests on the velocity.
func TestGNSSVelocityInEveryForm(t *testing.T) {
	check.Slow(t)
	overBoth(t, func(g ground) {
		run := func(convert func(msgs.Header, msgs.Vector3) msgs.Message, params ...string) *rig.Run {
			return g.run(with(retype(convert), sim.Silence().On(sim.FixTopic).Between(30, 200), sim.Silence().On(sim.WheelsTopic)), params...)
		}
		g.clean = run(func(h msgs.Header, v msgs.Vector3) msgs.Message { return &msgs.TwistStamped{Header: h, Linear: v} })
		turn := lie.FromRPY(lie.Vec3{X: 0.1, Z: 2})
		for _, convert := range []func(msgs.Header, msgs.Vector3) msgs.Message{
			func(h msgs.Header, v msgs.Vector3) msgs.Message {
				return &msgs.Vector3Stamped{Header: msgs.Header{Stamp: h.Stamp, FrameID: "map"}, Vector: v}
			},
			func(h msgs.Header, v msgs.Vector3) msgs.Message {
				return &msgs.TwistWithCovarianceStamped{Header: h, Twist: msgs.TwistWithCovariance{Linear: v, Covariance: [36]float64{0: -1, 21: -1}}}
			},
			func(h msgs.Header, v msgs.Vector3) msgs.Message {
				return &msgs.Odometry{Header: h, ChildFrameID: h.FrameID, Twist: msgs.TwistWithCovariance{Linear: v}}
			},
			func(h msgs.Header, v msgs.Vector3) msgs.Message {
				return &msgs.Odometry{
					Header: h, Pose: msgs.PoseWithCovariance{Orientation: msgs.Quaternion(turn.Quat())},
					Twist: msgs.TwistWithCovariance{Linear: msgs.Vector3(turn.ApplyT(lie.Vec3(v)))},
				}
			},
		} {
			g.follows(run(convert), 1, 1e-6, 1e-5)
		}
		g.follows(run(func(h msgs.Header, v msgs.Vector3) msgs.Message {
			return &msgs.TwistStamped{Header: h, Linear: msgs.Vector3{X: v.Y, Y: v.X, Z: -v.Z}}
		}, "gnss_velocity.axes:=ned"), 1, 1e-6, 1e-5)
	})
	climb := sim.Rover(sim.Repeat(60, sim.Fly(10, 20, 2, 3), sim.Fly(10, 20, -2, 3))...)
	climb.Wheels.Rate, climb.Faults = 0, with(sim.Edit(func(m *msgs.TwistWithCovarianceStamped) { m.Twist.Linear.Z = 0 }))
	run := rig.Simulate(t, climb)
	check.Below(t, "velocity error while climbing with z at 0", run.After(30).Of(score.Error.Speed).Max(), 0.3)
	check.Above(t, "share used", usedShare(run, "gnss_velocity"), 0.98)
}

func TestAnywhereOnEarth(t *testing.T) {
	t.Parallel()
	for name, origin := range map[string]earth.Geodetic{
		"equator": earth.Degrees(-1e-4, 30, 0), "longitude 180": earth.Degrees(60, -179.9999, 0),
		"UTM zone edge": earth.Degrees(48, 12.0001, 0), "pole": earth.Degrees(89.9995, 0, 0),
	} {
		s := tour(80)
		s.Origin = origin
		latitude, longitude := origin.Degrees()
		run := rig.Simulate(t, s, fmt.Sprintf("datum:=[%v, %v, 0]", latitude, longitude))
		check.Below(t, name+": tilt", run.After(40).Of(score.Error.Tilt).Max(), 0.5)
		tracks(t, run, 40)
		run.Warned(t)
	}
	// 100 km from the datum, the map's up is 0.9° off the local one, and the attitude must be in the map's axes.
	s := tour(80)
	run, datum := rig.Simulate(t, s, "datum:=[46.5, 8.5, 450]"), earth.Degrees(46.5, 8.5, 450).Frame()
	pose, truth := run.At(sim.At(80)).Odometry.Pose, s.Drive().Truth(80)
	check.NearVec(t, "position", lie.Vec3(pose.Position), datum.FromECEF(truth.Position), 0.1)
	check.NearMat(t, "attitude", lie.Quat(pose.Orientation).Mat(), datum.Axes.T().Mul(truth.Attitude), 0.3*sim.Degree)
}

func TestGatingOverARealDrive(t *testing.T) {
	check.Slow(t)
	overBoth(t, func(g ground) {
		coarse := ground{g.T, g.events, g.run(with(claim(3)))}
		coarse.follows(g.run(with(claim(3), sim.FalseFixes(lie.Vec3{X: 15}).Between(70, 70.2))), 60, 1, 1)
		g.follows(g.run(with(sim.Outage(35, 95), sim.Slip(0.1, 0).Between(35, 95))), 105, 0.5, 1)
		run := g.run(with(sim.Outage(50, 70), sim.FalseFixes(lie.Vec3{X: 700}).Between(70, 90)))
		g.follows(run, 50, 5, 1)
		run = g.run(with(sim.FalseFixes(lie.Vec3{X: 700}).Between(0, 50)))
		run.WarnedOf(g, "position-reset")
		g.follows(run, 85, 0.5, 1)
		run = g.run(nil, fmt.Sprintf("initial.rpy:=[0, 0, %v]", rig.Yaw(g.clean.At(sim.At(12)))+math.Pi))
		run.WarnedOf(g, "realigned")
		g.follows(run, 70, 0.5, 2)
	})
}
