package nav

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

func isotropic(sigma float64) lie.Mat3 { return lie.Diag(lie.Splat(sigma * sigma)) }

// resetBlock makes three states independent of the rest, with a covariance.
func resetBlock(f *ins.Filter, part int, covariance lie.Mat3) {
	for i := range 3 {
		f.P.Reset(part+i, 0)
	}
	f.P.SetBlock(part, covariance)
	f.Follow(func(e ins.Error) ins.Error {
		e.SetPart(part, lie.Vec3{})
		return e
	})
}

// widen adds an independent error to three states.
func widen(f *ins.Filter, part int, sigma float64) {
	f.P.SetBlock(part, f.P.Block(part, part).Add(isotropic(sigma)))
}

// setYawSigma replaces the yaw error by a new, independent one, which turns a velocity and an arm with it.
func setYawSigma(f *ins.Filter, sigma float64, velocity, arm lie.Vec3) {
	up := earth.Up(f.Position)
	var turn, withYaw ins.Error
	turn.SetPart(ins.Attitude, up)
	turn.SetPart(ins.Velocity, up.Cross(velocity))
	turn.SetPart(ins.Position, up.Cross(arm))
	for i := range withYaw {
		withYaw[i] = f.P[i].Part(ins.Attitude).Dot(up)
	}
	old := withYaw.Part(ins.Attitude).Dot(up)
	for i := range f.P {
		for j := range i + 1 {
			f.P[i][j] += turn[i]*turn[j]*(old+sigma*sigma) - turn[i]*withYaw[j] - withYaw[i]*turn[j]
			f.P[j][i] = f.P[i][j]
		}
	}
}

// yawVariance is that of the vehicle, whose heading can be known better than the IMU's.
func yawVariance(f *ins.Filter) float64 {
	p := pointAt(&f.State, lie.Vec3{})
	_, h := p.attitude()
	variance, _, _ := f.Joint(&h, new(ins.Jacobian))
	up := earth.Up(f.Position)
	return up.Dot(variance.Apply(up))
}

func speedSigma(f *ins.Filter) float64 {
	spread := f.P.Block(ins.Velocity, ins.Velocity).Diagonal()
	return math.Sqrt(spread.X + spread.Y + spread.Z)
}

// attitudeApart returns the angle between two filters' attitudes of the vehicle.
func attitudeApart(f, g *ins.Filter) float64 {
	p, q := pointAt(&f.State, lie.Vec3{}), pointAt(&g.State, lie.Vec3{})
	a, _ := p.attitude()
	b, _ := q.attitude()
	return lie.Log(a.Mul(b.T())).Norm()
}
