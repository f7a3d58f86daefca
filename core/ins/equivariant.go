package ins

import (
	"github.com/ct-eskf/ct_eskf/core/internal/kernel"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// biasStates has a bit for each of the six biases, as Filter.Held does.
const biasStates = 1<<Calibration - 1<<GyroBias

// transformEquivariant applies the equivariant T, which has two blocks: the right-invariant T on
// navigation, and Ad(B̂⁺⁻¹·B̂⁻) on the biases, where B is attitude and velocity as an element of SE(3).
func (f *Filter) transformEquivariant(correction *Error) {
	f.Transform(RightInvariant, correction)
	if f.Held&biasStates != 0 {
		return // the second block mixes all six biases, so it would change a held one's variance
	}
	inertialVelocity := correction.Part(Velocity).Add(spin(correction.Part(Position)))
	// The adjoint is in the corrected body's axes.
	turn := lie.Exp(f.Attitude.ApplyT(correction.Part(Attitude)))
	velocity := f.Attitude.ApplyT(inertialVelocity)
	var accel [6]kernel.Column
	for i := range axes {
		turned := column(&turn, i)
		accel[i] = kernel.Column{State: GyroBias + i, Value: velocity.Cross(turned)}
		accel[3+i] = kernel.Column{State: AccelBias + i, Value: turned}
	}
	f.substitute(AccelBias, accel[:])
	f.turn(GyroBias, &turn)
}
