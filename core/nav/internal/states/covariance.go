package states

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/internal/kernel"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Sigmas of what is not known at all. Larger ones would cost the covariance its digits.
const (
	AnySpeed = 50.0                         // m/s
	AnyPlace = 1000.0                       // m
	AnyYaw   = math.Pi / 1.7320508075688772 // rad, of an angle spread evenly over the circle
)

// Isotropic returns the covariance that has one sigma on every axis.
func Isotropic(sigma float64) lie.Mat3 { return lie.Diag(lie.Splat(sigma * sigma)) }

// ResetBlock makes three states independent of the rest, with a covariance.
func ResetBlock(f *ins.Filter, part int, covariance lie.Mat3) {
	for i := range 3 {
		f.P.Reset(part+i, 0)
	}
	f.P.SetBlock(part, covariance)
	f.Follow(func(e ins.Error) ins.Error {
		e.SetPart(part, lie.Vec3{})
		return e
	})
}

// Widen adds an independent error to three states.
func Widen(f *ins.Filter, part int, sigma float64) {
	f.P.SetBlock(part, f.P.Block(part, part).Add(Isotropic(sigma)))
}

// WidenYaw adds an independent error to the yaw.
func WidenYaw(f *ins.Filter, sigma float64) {
	turn := earth.Up(f.Position).Scale(sigma)
	f.P.SetBlock(ins.Attitude, f.P.Block(ins.Attitude, ins.Attitude).Add(lie.Outer(turn, turn)))
}

// Loosen widens three states, and makes them independent of the rest.
func Loosen(f *ins.Filter, part int, sigma float64) {
	ResetBlock(f, part, f.P.Block(part, part).Add(Isotropic(sigma)))
}

// SetYawSigma replaces the yaw error by a new, independent one, which turns a velocity and an arm with it.
func SetYawSigma(f *ins.Filter, sigma float64, velocity, arm lie.Vec3) {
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

// TotalSigma returns the root of the sum of three states' variances.
func TotalSigma(f *ins.Filter, part int) float64 {
	variance := f.P.Block(part, part).Diagonal()
	return math.Sqrt(variance.X + variance.Y + variance.Z)
}

// Couple adds a multiple of one state's error to the errors of three others.
func Couple(f *ins.Filter, part, index int, gain lie.Vec3) {
	substitute(f, part, []kernel.Column{unit(part, 0), unit(part, 1), unit(part, 2), {State: index, Value: gain}})
}

// LevelVariance returns the sum of a covariance's variances on the two level axes.
func LevelVariance(covariance lie.Mat3, up lie.Vec3) float64 {
	return covariance.X.X + covariance.Y.Y + covariance.Z.Z - up.Dot(covariance.Apply(up))
}

// AddTo adds a linear function of the error to the errors of three states.
func AddTo(f *ins.Filter, part int, h *ins.Jacobian) {
	var memory [ins.MaxStates + 3]kernel.Column
	columns := append(memory[:0], unit(part, 0), unit(part, 1), unit(part, 2))
	for i, column := range h[:ins.Calibration+f.Calibrations] {
		if column != (lie.Vec3{}) {
			columns = append(columns, kernel.Column{State: i, Value: column})
		}
	}
	substitute(f, part, columns)
}

// Rotate turns the errors of three states.
func Rotate(f *ins.Filter, part int, turn *lie.Mat3) {
	substitute(f, part, []kernel.Column{
		{State: part, Value: lie.Vec3{X: turn.X.X, Y: turn.Y.X, Z: turn.Z.X}},
		{State: part + 1, Value: lie.Vec3{X: turn.X.Y, Y: turn.Y.Y, Z: turn.Z.Y}},
		{State: part + 2, Value: lie.Vec3{X: turn.X.Z, Y: turn.Y.Z, Z: turn.Z.Z}},
	})
}

// substitute replaces the errors of three states by H·e.
func substitute(f *ins.Filter, part int, h []kernel.Column) {
	kernel.Substitute(f.P[:ins.Calibration+f.Calibrations], part, h)
	f.Follow(func(e ins.Error) ins.Error {
		e.SetPart(part, kernel.Apply(h, &e))
		return e
	})
}

var axes = [3]lie.Vec3{{X: 1}, {Y: 1}, {Z: 1}}

// unit returns the column by which one of three states keeps its own error.
func unit(part, axis int) kernel.Column { return kernel.Column{State: part + axis, Value: axes[axis]} }

// Release forgets a state, so that the next measurement of it sets it, to within a sigma that is large.
func Release(f *ins.Filter, index int, sigma float64) {
	f.P.Reset(index, sigma*sigma)
	f.Follow(func(e ins.Error) ins.Error {
		e[index] = 0
		return e
	})
}

// AddAlong adds an error that moves all states together.
func AddAlong(f *ins.Filter, direction *ins.Error, variance float64) {
	n := ins.Calibration + f.Calibrations
	for j := range n {
		for k := range n {
			f.P[j][k] += variance * (direction[j] * direction[k])
		}
	}
}
