package bank

import (
	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// Share returns the part of an error that an update must leave alone, given the vertical in ECEF and in the body.
type Share func(e ins.Error, up, bodyUp lie.Vec3) ins.Error

// Tilt is the tilt, and the biases that would tilt the estimate later.
func Tilt(e ins.Error, up, bodyUp lie.Vec3) (share ins.Error) {
	share.SetPart(ins.Attitude, across(e.Part(ins.Attitude), up))
	share.SetPart(ins.GyroBias, across(e.Part(ins.GyroBias), bodyUp))
	share.SetPart(ins.AccelBias, e.Part(ins.AccelBias))
	return share
}

// AllButHeight is the first fifteen states, but for the height, the climb and the accelerometer's bias along them.
func AllButHeight(e ins.Error, up, bodyUp lie.Vec3) (share ins.Error) {
	share.SetPart(ins.Attitude, e.Part(ins.Attitude))
	share.SetPart(ins.Velocity, across(e.Part(ins.Velocity), up))
	share.SetPart(ins.Position, across(e.Part(ins.Position), up))
	share.SetPart(ins.GyroBias, e.Part(ins.GyroBias))
	share.SetPart(ins.AccelBias, across(e.Part(ins.AccelBias), bodyUp))
	return share
}

func across(v, axis lie.Vec3) lie.Vec3 { return v.Sub(axis.Scale(v.Dot(axis))) }

// acceptPartly fuses an observation of one value as a Schmidt filter would that holds a share of the error.
// It makes the whole update, and takes that share back.
func acceptPartly(f *ins.Filter, o *ins.Observation, fit *ins.Innovation, weight float64, toward ins.ErrorDefinition, spared Share) {
	variance := fit.Covariance.X.X / weight
	var gain ins.Error
	for i := range ins.Calibration {
		for j := range ins.Calibration + f.Calibrations {
			gain[i] += f.P[i][j] * o.H[j].X / variance
		}
	}
	up := earth.Up(f.Position)
	held := spared(gain, up, f.Attitude.ApplyT(up))

	before := f.State
	f.Accept(o, fit, weight, ins.Classic)
	states.AddAlong(f, &held, variance)
	correction := before.Minus(&f.State)
	for i := range ins.Calibration {
		correction[i] -= held[i] * o.Residual.X
	}
	f.State = before
	f.Correct(&correction)
	f.Transform(toward, &correction)
}
