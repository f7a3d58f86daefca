package bank

import (
	"testing"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

func TestTheScalesErrorReachesTheAttitudeAsItsValueDoes(t *testing.T) {
	place := earth.Degrees(45, 10, 0).ECEF()
	turn := earth.Up(place).Scale(0.05)
	after := func(scale float64) *ins.Filter {
		b := withSpeeds(0)
		b.Claim(GyroScale)
		b.Best().Position = place
		b.Best().Attitude = lie.FromRPY(lie.Vec3{X: 0.3, Z: 1})
		b.Best().Calibration[0] = scale
		b.manoeuvre.sums = sums{turned: b.Best().Attitude.ApplyT(turn), duration: 0.1}
		b.manoeuvre.turnRate.Level = turn.Norm() / 0.1
		b.unscale(b.Best())
		return b.Best()
	}
	const step = 1e-3
	f := after(0)
	want := lie.Log(after(step).Attitude.Mul(f.Attitude.T())).Scale(1 / step)
	got := f.P[ins.Calibration].Part(ins.Attitude).Scale(1 / f.P[ins.Calibration][ins.Calibration])
	check.NearVec(t, "attitude by scale", got, want, 1e-9)
	check.Near(t, "turn taken back", want.Norm(), turn.Norm(), 1e-9)
}
