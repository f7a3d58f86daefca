package ins

import (
	"github.com/ct-eskf/ct_eskf/core/internal/kernel"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// ErrorDefinition names a way to measure the error of a navigation state.
type ErrorDefinition int

const (
	// Classic is the error of the ordinary EKF, which Filter keeps. Its T is the identity.
	Classic ErrorDefinition = iota
	// LeftInvariant is χ̂⁻¹χ on SE₂(3). It suits observations in the Earth's axes, such as GNSS.
	LeftInvariant
	// RightInvariant is χχ̂⁻¹ on SE₂(3). It suits observations in the body's axes, such as wheels.
	RightInvariant
	// StateTransformation is Classic with the velocity error v̂ − ĈCᵀv.
	StateTransformation
	// Equivariant is the error of the group SE₂(3) ⋉ se(3): RightInvariant, with bias errors that the
	// attitude and velocity carry into the Earth's axes. While a bias is held, its T is RightInvariant's.
	Equivariant
)

// Transform applies T = A⁻¹(x̂⁺)·A(x̂⁻), as every update does. T is built from the correction x̂⁻ − x̂⁺ itself,
// because a difference of two ECEF positions would lose its digits.
func (f *Filter) Transform(toward ErrorDefinition, correction *Error) {
	switch toward {
	case Classic:
	case LeftInvariant:
		f.transformLeft(correction)
	case StateTransformation:
		f.addCross(Velocity, correction.Part(Velocity))
	case RightInvariant:
		f.transformRight(correction)
	case Equivariant:
		f.transformEquivariant(correction)
	}
}

func (f *Filter) transformLeft(correction *Error) {
	turn := lie.Exp(correction.Part(Attitude).Scale(-1))
	// What turns is the velocity against inertial space.
	var velocity [6]kernel.Column
	for i, axis := range &axes {
		turned := column(&turn, i)
		velocity[i] = kernel.Column{State: Velocity + i, Value: turned}
		velocity[3+i] = kernel.Column{State: Position + i, Value: product(&turn, spin(axis)).Sub(spin(turned))}
	}
	f.substitute(Velocity, velocity[:])
	f.turn(Position, &turn)
	f.turn(Attitude, &turn)
}

func (f *Filter) transformRight(correction *Error) {
	dr := correction.Part(Position)
	dv := correction.Part(Velocity).Add(spin(dr))
	var velocity [6]kernel.Column
	for i, axis := range &axes {
		velocity[i] = kernel.Column{State: Attitude + i, Value: dv.Cross(axis).Sub(spin(dr.Cross(axis)))}
		velocity[3+i] = kernel.Column{State: Velocity + i, Value: axis}
	}
	f.substitute(Velocity, velocity[:])
	f.addCross(Position, dr)
}

// addCross adds v × φ to the errors of three states.
func (f *Filter) addCross(part int, v lie.Vec3) {
	var h [6]kernel.Column
	for i, axis := range &axes {
		h[i] = kernel.Column{State: Attitude + i, Value: v.Cross(axis)}
		h[3+i] = kernel.Column{State: part + i, Value: axis}
	}
	f.substitute(part, h[:])
}
