package aiding

import (
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// groundVelocity is a velocity in ENU, as from GNSS.
var groundVelocity = &Source{
	Measures:   Velocity,
	Toward:     ins.LeftInvariant,
	States:     []*states.Kind{velocityError, GroundVelocityDelay},
	AtAntenna:  true,
	Slow:       velocityError,
	SlowShare:  0.5,
	Delay:      GroundVelocityDelay,
	LeastSigma: leastMotionSigma,
	Observe:    observeGroundVelocity,
}

// GroundVelocityDelay is in s. It is looser than a fix's, since receivers smooth their velocity.
var GroundVelocityDelay = &states.Kind{
	Usual:      states.Constant{Sigma: 0.3},
	Stretches:  2,
	Doubted:    true,
	Misled:     misledDelay,
	Walk:       clockWalk,
	Observable: states.Motion.ShowsDelay,
}

// velocityError is its slow error in ENU, in its sigmas. The ionosphere and the receiver's clock change over minutes.
var velocityError = &states.Kind{Size: 3, Usual: states.Constant{Sigma: 1}, CorrelationTime: 120}

func observeGroundVelocity(s *Sensor, m *Measurement, o *ins.Observation) {
	var velocity lie.Vec3
	velocity, o.H = s.GroundVelocity(s.Gyro)
	rate := s.X.Attitude.Apply(s.Acceleration.Add(s.Swing))
	toENU := states.ENU(s.X.Position).T()
	s.Layout.Slot(GroundVelocityDelay).SetColumn(&o.H, rate.Scale(-1))
	s.setAntenna(&o.H, s.X.Attitude.Mul(lie.Skew(s.X.TurnRate(s.Gyro))))
	o.H.Premultiply(toENU)
	o.Residual = toENU.Apply(velocity.Sub(rate.Scale(s.Lag))).Sub(m.Value)
}
