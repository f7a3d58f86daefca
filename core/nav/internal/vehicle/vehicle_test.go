package vehicle

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/filtertest"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

var place = earth.Degrees(45, 0, 0).Frame()

func level() *bank.Bank {
	b := new(bank.Bank)
	b.Reset(states.Layout{}, 1)
	b.Best().Position, b.Best().Attitude, b.Gravity = place.Origin, place.Axes, earth.Gravity(place.Origin)
	return b
}

func TestConstraintsMatchFiniteDifferences(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		b, v := level(), New(&Config{Wheeled: true, Origin: check.Vec(t, "origin", 2)})
		v.Start(b)
		x := b.Best().State
		x.Velocity, x.Attitude = check.Vec(t, "velocity", 10), place.Axes.Mul(lie.Exp(check.Vec(t, "attitude", 0.5)))
		mount := check.Vec(t, "mount", 0.2)
		copy(x.Calibration[:], []float64{mount.X, mount.Y, 5 * mount.Z})
		b.Now.Smooth = ins.Reading{Gyro: check.Vec(t, "gyro", 1), Accel: check.Vec(t, "accel", 10)}
		turn := b.Layout.Mount().Point(&x, lie.Vec3{}).ToVehicle.Apply(x.TurnRate(b.Now.Smooth.Gyro))
		filtertest.Jacobian(t, "NHC", x, filtertest.Into(func(x *ins.State, o *ins.Observation) { v.observeNHC(b, x, turn, o) }))
		filtertest.Jacobian(t, "ZUPT", x, filtertest.Into(func(x *ins.State, o *ins.Observation) { observeZeroVelocity(x, stillVelocity, o) }))
	})
}

func TestAStopNeedsWheelsAtRestAndASteadyIMU(t *testing.T) {
	for name, c := range map[string]struct {
		speed, shake float64
		stops        bool
	}{"at rest": {0, 0, true}, "rolling": {0.3, 0, false}, "rocking": {0, 1, false}} {
		b, v := level(), New(&Config{Stops: true})
		b.Best().Velocity = place.Axes.Apply(lie.Vec3{X: 0.3})
		b.Best().P.SetBlock(ins.Velocity, lie.Identity())
		b.Now = imu.Sample{Time: time.Second, Tick: 0.1, Window: imu.Window{Full: true, ForceRange: c.shake}}
		v.AddWheelReading(b, &WheelReading{Time: time.Second, Velocity: lie.Vec3{X: c.speed}})
		v.Constrain(b, Situation{WheelsAgree: true})
		if zeroed := b.Best().Velocity.Norm() < 0.01; v.Stopped() != c.stops || zeroed != c.stops {
			t.Errorf("%s: stopped is %v, at the speed %v", name, v.Stopped(), b.Best().Velocity.Norm())
		}
	}
}
