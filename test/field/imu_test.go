package field

import (
	"math"
	"slices"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

func TestWrongUnitsAreNamedAndCured(t *testing.T) {
	overBoth(t, func(g ground) {
		for code, fault := range map[string]sim.Fault{
			"acceleration-in-g": scaleIMU(1, 1/9.80665), "acceleration-negated": scaleIMU(1, -1), "rates-in-degrees": scaleIMU(180/math.Pi, 1),
		} {
			cured := g.run(with(fault), g.run(with(fault)).WarnedOf(g, code).Setting)
			g.follows(cured, 10, 1e-3, 1e-2)
			cured.Warned(g)
		}
		g.run(with(scaleIMU(1, 102))).Warned(g, "acceleration-too-large")
		g.run(with(editIMU(func(gyro, accel lie.Vec3) (lie.Vec3, lie.Vec3) { return gyro, accel.Sub(lie.Vec3{Z: 9.7}) }))).Warned(g, "no-gravity")
		g.run(with(sim.Edit(func(m *msgs.Imu) { m.AngularVelocity, m.AngularVelocityCovariance[0] = msgs.Vector3{}, -1 }))).Warned(g, "incomplete-imu")
	})
}

func remount(rpy lie.Vec3) sim.Fault {
	turn := lie.FromRPY(rpy)
	readings := editIMU(func(gyro, accel lie.Vec3) (lie.Vec3, lie.Vec3) { return turn.ApplyT(gyro), turn.ApplyT(accel) })
	return func(e *sim.Event) bool {
		if m, ok := e.Message.(*msgs.TFMessage); ok {
			m.Transforms[0].Rotation = msgs.Quaternion(turn.Quat())
		}
		return readings(e)
	}
}

func TestAnyMountingWithTFGivesTheSameEstimate(t *testing.T) {
	check.Slow(t)
	overBoth(t, func(g ground) {
		for _, rpy := range []lie.Vec3{{X: math.Pi}, {X: math.Pi / 2}, {Y: math.Pi / 2, Z: 2}} {
			run := g.run(with(remount(rpy)))
			g.follows(run, 1, 1e-4, 1e-3)
			run.Warned(g)
		}
	})
}

func TestUpsideDownWithoutTFRunsAndSaysSo(t *testing.T) {
	overBoth(t, func(g ground) {
		run := g.run(with(remount(lie.Vec3{X: math.Pi}), sim.Edit(func(m *msgs.TFMessage) { m.Transforms = m.Transforms[1:] })))
		run.Warned(g, "no-transform")
		g.follows(run, 60, 2, 3)
	})
}

// Every eight bytes past the header are one field, in every message that the node fuses.
func TestNaNAndInfinityInAnyField(t *testing.T) {
	check.Slow(t)
	overBoth(t, func(g ground) {
		for _, poison := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
			counts := map[string]int{}
			run := g.run(with(func(e *sim.Event) bool {
				if counts[e.Topic]++; e.Topic == sim.StaticTFTopic || counts[e.Topic]%5 != 0 {
					return true
				}
				data, one := msgs.Append(nil, e.Message), msgs.Append(nil, &msgs.Vector3{X: poison})[4:12]
				first := 36
				if e.Topic == sim.WheelsTopic {
					first = 44 // it has a second frame name
				}
				copy(data[first+counts[e.Topic]/5%((len(data)-first)/8)*8:], one)
				return msgs.Decode(data, e.Message) == nil
			}))
			g.follows(run, 40, 0.5, 1.5)
			for _, in := range run.Inputs {
				check.Above(g, in.Topic+": dropped and counted", float64(in.Rejected["not finite"]), 0)
			}
			run.Warned(g, slices.Repeat([]string{"not-finite"}, 4)...)
		}
	})
}

func TestIMUCovariancesAndOrientationDoNotMatter(t *testing.T) {
	check.Slow(t)
	overBoth(t, func(g ground) {
		for _, first := range []float64{0, -1} {
			run := g.run(with(sim.Edit(func(m *msgs.Imu) {
				m.Orientation, m.OrientationCovariance[0], m.AngularVelocityCovariance[0], m.LinearAccelerationCovariance[0] = msgs.Quaternion{}, first, first, first
			})))
			g.follows(run, 1, 1e-9, 1e-9)
			run.Warned(g)
		}
	})
}
