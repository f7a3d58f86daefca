package aiding

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/filtertest"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

func TestPosesMatchFiniteDifferencesInEitherKindOfFrame(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		b, inputs, m := moving(t, pose, 0.5)
		f := b.Best()
		if rapid.Bool().Draw(t, "known frame") {
			m.Frame = &place
		}
		b.Layout.Slot(poseMounting).SetVector(&f.State, check.Vec(t, "mounting", 0.2))
		b.Now.Smooth.Gyro = check.Vec(t, "gyro", 1)
		m.AngleVariance = lie.Splat(1)
		attitude := filtertest.Into(func(x *ins.State, o *ins.Observation) { inputs.observeAttitude(b, x, m, o) })
		m.Axes = lie.Exp(attitude(f.State).Residual).Mul(m.Axes) // H is exact where the residual is zero
		filtertest.Jacobian(t, "attitude", f.State, attitude)
		filtertest.Jacobian(t, "position", f.State, func(x ins.State) ins.Observation { return *inputs.Observe(b, &x, m, m.Covariance) })
	})
}

func uncertain(b *bank.Bank) {
	for part, sigma := range map[int]float64{ins.Attitude: 0.3, ins.Velocity: 0.5, ins.Position: 5, ins.GyroBias: 0.01, ins.AccelBias: 0.1} {
		b.Best().P.SetBlock(part, states.Isotropic(sigma))
	}
}

// Whatever T follows the updates, poses in a frame of their own cannot show where that frame is.
func TestPosesInTheirOwnFrameLeaveThePlaceAndHeadingUnknown(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		b, inputs, m := moving(t, pose, 0.5)
		f := b.Best()
		f.Velocity, m.Lever, m.AngleVariance, m.Covariance = lie.Vec3{}, lie.Vec3{}, lie.Splat(1e-4), states.Isotropic(0.02)
		inputs.All[0].T = rapid.SampledFrom([]ins.ErrorDefinition{ins.LeftInvariant, ins.RightInvariant}).Draw(t, "T")
		uncertain(b)
		inputs.InitialiseFrame(b, m)
		b.Update(func(_ *ins.State, o *ins.Observation) { // corrects the attitude by a tenth of a radian, and the place by metres
			o.Residual, o.Noise = lie.Vec3{X: 0.3, Y: 8}, lie.Diag(lie.Vec3{X: 0.2, Y: 50, Z: 1})
			o.H[ins.Attitude].X, o.H[ins.Position+1].Y = 1, 1
		}, bank.Rule{Gate: innovation.Open, Toward: inputs.All[0].T})
		spread, yaw := states.TotalSigma(f, ins.Position), b.YawVariance()
		r := inputs.fusePose(b, m, innovation.Open)
		check.Below(t, "innovation", r.Innovation.Norm(), 1e-6)
		check.Near(t, "share of the position's sigma that is left", states.TotalSigma(f, ins.Position)/spread, 1, 1e-3)
		check.Near(t, "share of the yaw's variance that is left", b.YawVariance()/yaw, 1, 1e-2)
	})
}

func TestAMagnetometerTurnsTheYawAndNeverTheTilt(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		b, inputs, m := moving(t, magnetometer, 0.5)
		f := b.Best()
		uncertain(b)
		up := earth.Up(f.Position)
		states.Couple(f, ins.AccelBias, ins.Attitude, lie.Splat(0.5))
		states.Release(f, int(b.Layout.Slot(Declination).Index), 0.01)
		m.Measured, m.Covariance = [3]bool{true}, states.Isotropic(0.02)
		before := f.State
		inputs.update(b, m, innovation.Open, false)
		change := f.Minus(&before)
		check.Below(t, "tilt", change.Part(ins.Attitude).Cross(up).Norm(), 1e-9)
		check.Below(t, "accelerometer's bias", change.Part(ins.AccelBias).Norm(), 1e-12)
		check.Above(t, "turn", change.Part(ins.Attitude).Dot(up), 0.03)
	})
}
