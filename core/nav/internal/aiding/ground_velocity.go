package aiding

import (
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// groundVelocity is a velocity in ENU, as from GNSS.
var groundVelocity = &Source{
	Measures:   GroundVelocity,
	Toward:     ins.LeftInvariant,
	States:     []*states.Kind{velocityError, GroundVelocityDelay},
	Misplaced:  antennaOffset,
	Slow:       velocityError,
	SlowShare:  0.5,
	Delay:      GroundVelocityDelay,
	LeastSigma: leastMotionSigma,
	Prepare:    prepareGroundVelocity,
	Observe:    observeGroundVelocity,
}

// GroundVelocityDelay is in s. It is looser than a fix's, since receivers smooth their velocity.
var GroundVelocityDelay = &states.Kind{
	Usual:       states.Constant{Sigma: 0.15},
	WidensPrior: true,
	Misled:      misledDelay,
	Varies:      delayVariation,
	Walk:        clockWalk,
	Observable:  states.AlignedManoeuvring,
}

// velocityError is its slow error in ENU, in its sigmas. The ionosphere and the receiver's clock change over minutes.
var velocityError = &states.Kind{Size: 3, Usual: states.Constant{Sigma: 1}, CorrelationTime: 120}

func prepareGroundVelocity(in *Inputs, b *bank.Bank, m *Measurement) {
	// lagNoise is in m/s². Such a receiver is metres a second out in a turn, and for many readings on end.
	const lagNoise = 30
	in.track.lag.addVelocity(m)
	m.lagSigma = lagNoise * in.excessLag(b)
	if motion := b.MotionNow(); motion.Manoeuvre != (lie.Vec3{}) {
		m.acceleration = motion.Acceleration // the level itself comes too late in a quick manoeuvre
	}
}

func observeGroundVelocity(s *Sensor, m *Measurement, o *ins.Observation) {
	var velocity lie.Vec3
	velocity, o.H = s.GroundVelocity(s.Gyro)
	rate := s.X.Attitude.Apply(s.Acceleration)
	toENU := states.ENU(s.X.Position).T()
	s.Layout.Slot(GroundVelocityDelay).SetColumn(&o.H, s.X.Attitude.Apply(m.acceleration).Scale(-1))
	s.setAntenna(&o.H, s.X.Attitude.Mul(lie.Skew(s.X.TurnRate(s.Gyro))))
	o.H.Premultiply(toENU)
	o.Residual = toENU.Apply(velocity.Sub(rate.Scale(s.Lag))).Sub(m.Value)
}
