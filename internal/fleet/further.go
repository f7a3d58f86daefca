package fleet

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/sim"
)

// drawFurther adds poses, a magnetometer and a barometer. It has dice of its own, so the rest of a robot does not depend on them.
func (r *Robot) drawFurther() {
	d := dice{rand.New(rand.NewPCG(r.Seed, r.stream+2000))}
	if r.onGround && d.chance(0.1) {
		r.Poses = sim.Poses{
			Timing: sim.Timing{Rate: d.oneOf(2, 10, 10), Latency: d.between(0.05, 0.5)}, Frame: "slam",
			Origin: lie.Vec3{X: d.within(50), Y: d.within(50)}, RPY: lie.Vec3{X: d.within(0.05), Y: d.within(0.05), Z: d.within(math.Pi)},
			Sigma: d.logUniform(0.005, 0.05), AngleSigma: d.logUniform(0.002, 0.01), Stated: d.chance(0.5),
			Drift: d.logUniform(0.002, 0.02), YawDrift: d.logUniform(5e-5, 5e-4), Closures: []float64{d.between(60, r.duration)},
		}
		if r.Poses.Planar = r.speed < 3 && d.chance(0.3); r.Poses.Planar {
			r.Poses.RPY.X, r.Poses.RPY.Y = 0, 0
		}
		r.Params = append(r.Params, "pose.topic:="+sim.PoseTopic)
		r.describe("poses at %.0f Hz", r.Poses.Rate)
	}
	if d.chance(0.1) {
		microTesla := func(most float64) lie.Vec3 {
			return lie.Vec3{X: d.within(most), Y: d.within(most), Z: d.within(most)}.Scale(sim.MicroTesla)
		}
		r.Magnetometer = sim.Magnetometer{
			Timing: sim.Timing{Rate: d.oneOf(10, 50), Delay: d.between(0, 0.05)}, Sigma: d.logUniform(0.1, 1) * sim.MicroTesla,
			Field: sim.EarthField(d.within(0.3)), Wander: sim.Wander{Sigma: d.between(0, 0.7) * sim.MicroTesla, Time: 120},
			Iron: microTesla(d.oneOf(2, 40)), SoftIron: d.within(0.03), Motor: microTesla(d.oneOf(0, 3)),
		}
		r.Params = append(r.Params, "magnetometer.topic:="+sim.FieldTopic)
		r.describe("magnetometer")
	}
	if d.chance(0.1) {
		r.Barometer = sim.Barometer{
			Timing: sim.Timing{Rate: d.oneOf(2, 25)}, Sigma: d.logUniform(0.1, 0.6),
			Wander: sim.Wander{Sigma: d.between(0, 0.4), Time: 30}, Weather: d.within(0.003),
		}
		r.Params = append(r.Params, "barometer.topic:="+sim.PressureTopic)
		r.describe("barometer")
	}
}

func hasPoses(r *Robot) bool        { return r.Poses.Rate > 0 }
func hasMagnetometer(r *Robot) bool { return r.Magnetometer.Rate > 0 }
func hasBarometer(r *Robot) bool    { return r.Barometer.Rate > 0 }

// miswirePoses gives them a wrong unit, or the optical frame's axes.
func miswirePoses(r *Robot, d dice) Mistake {
	factor, mounting := d.oneOf(0.5, 2, 100), lie.Identity()
	if !r.Poses.Planar && d.chance(0.5) {
		factor, mounting = 1, optical.T()
	}
	return Mistake{
		Detail: describe(mounting.Scale(factor)), Topic: sim.PoseTopic, Hidden: r.hidesSpeed(lie.Identity().Scale(factor)),
		fault: sim.PosesRead(factor, mounting),
		remains: func(p parameters) float64 {
			return fromIdentity(p.rotation("pose.rpy").Mul(mounting.T()).Scale(factor * p.numbers("pose.scale")[0]))
		},
	}
}

// miswireField gives it a wrong unit, or the axes that the MPU-9250's compass has beside its gyro.
func miswireField(_ *Robot, d dice) Mistake {
	m := []lie.Mat3{lie.Identity().Scale(1e4), lie.Identity().Scale(1e6), swaps[0].Mul(lie.Diag(lie.Vec3{X: 1, Y: 1, Z: -1}))}[d.IntN(3)]
	return Mistake{
		Detail: describe(m), Topic: sim.FieldTopic, fault: sim.FieldReads(m),
		remains: func(p parameters) float64 {
			// The declination takes in any turn about the vertical, and a level vehicle hardly shows the sign of z.
			left := p.linear("magnetometer.axes", "magnetometer.scale").Mul(m)
			return math.Abs(left.X.Cross(left.Y).Z - 1)
		},
	}
}

func miswirePressure(_ *Robot, d dice) Mistake {
	factor := d.oneOf(0.01, 0.001)
	return Mistake{
		Detail: fmt.Sprint(factor), Topic: sim.PressureTopic, fault: sim.PressureReads(factor),
		remains: func(p parameters) float64 { return math.Abs(p.numbers("barometer.scale")[0]*factor - 1) },
	}
}
