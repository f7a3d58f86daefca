package aiding

import (
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// wheels is odometry from the wheels that carry the vehicle.
var wheels = &Source{
	Measures:   Velocity,
	InBody:     true,
	Carries:    true,
	Toward:     ins.RightInvariant,
	States:     []*states.Kind{WheelScale, WheelDelay, wheelSlip},
	LeastNoise: leastOdometryNoise,
	Delay:      WheelDelay,
	LeastSigma: leastMotionSigma,
	Observe:    observeWheels,
}

// WheelScale is the reported speed over the true one. Wear and load change a tyre's radius by a
// few per cent, and warming up by a few parts in a thousand in an hour.
var WheelScale = &states.Kind{Usual: states.Constant{Value: 1, Sigma: 0.03}, Walk: 5e-5, Observable: states.Motion.Moves}

// WheelDelay is in s. Drivers average the speed over up to a second.
var WheelDelay = &states.Kind{Usual: states.Constant{Sigma: 0.3}, Walk: clockWalk, Observable: states.Motion.ChangesSpeed}

// wheelSlip is the slow error of the scale, in its sigma. It changes with the ground and the load.
var wheelSlip = &states.Kind{Usual: states.Constant{Sigma: 1}, CorrelationTime: 10}

// usualSlip is that sigma, as a share of the speed.
const usualSlip = 0.001

func observeWheels(s *Sensor, m *Measurement, o *ins.Observation) {
	velocity, rate := s.laggedVelocity(&o.H)
	lasting, slip := s.Layout.Slot(WheelScale), s.Layout.Slot(wheelSlip)
	scale := lasting.Value(s.X) + usualSlip*slip.Value(s.X)
	lasting.SetColumn(&o.H, velocity.Scale(1/scale))
	slip.SetColumn(&o.H, velocity.Scale(usualSlip/scale))
	s.Layout.Slot(WheelDelay).SetColumn(&o.H, rate.Scale(-1))
	toSensor := m.Axes.T().Scale(scale)
	o.H.Premultiply(toSensor)
	o.Residual = toSensor.Apply(velocity).Sub(m.Value)
}
