package aiding

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/compass"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// magnetometer is the Earth's field in the body, once TakeField has made it so. Only its bearing is fused.
var magnetometer = &Source{
	Measures:  Yaw,
	Spares:    bank.Tilt,
	Magnetic:  true,
	Secondary: true,
	Toward:    ins.RightInvariant,
	States:    []*states.Kind{Declination, deviation},
	Slow:      deviation,
	Prepare:   prepareField,
	Observe:   observeField,
}

// Declination is the bearing of magnetic north in rad. It takes in any turn of the sensor on the vehicle, and so may be anything.
var Declination = &states.Kind{Usual: states.Constant{Sigma: states.AnyYaw}, Walk: 1e-4, WithYaw: true}

// deviation is the bearing's slow error, in its sigma. It goes with the heading and the place, so prepareField ages it.
var deviation = &states.Kind{Usual: states.Constant{Sigma: 1}, CorrelationTime: math.Inf(1), WithYaw: true}

// TakeField has a measurement stand for the Earth's share of its reading.
func (m *Measurement) TakeField(f compass.Field) {
	m.Value = f.Vec3
	m.Covariance = states.Isotropic(f.Noise)
	m.Measured = [3]bool{true}
	m.slowSigma = f.Deviation
	m.unrest = f.Unrest
}

// Bearing returns that of a field in the body, clockwise from north, and its gradient by a small rotation in ECEF.
func Bearing(x *ins.State, field lie.Vec3) (bearing float64, gradient lie.Vec3) {
	axes := earth.FromECEF(x.Position).Frame().Axes
	enu := axes.ApplyT(x.Attitude.Apply(field))
	flat := enu.X*enu.X + enu.Y*enu.Y
	return math.Atan2(enu.X, enu.Y), axes.Apply(lie.Vec3{X: enu.X * enu.Z / flat, Y: enu.Y * enu.Z / flat, Z: -1})
}

func observeField(s *Sensor, m *Measurement, o *ins.Observation) {
	field := m.Value.Sub(s.X.TurnRate(s.Gyro).Cross(m.Value).Scale(s.Lag))
	bearing, gradient := Bearing(s.X, field)
	declination := s.Layout.Slot(Declination)
	o.H.SetBlock(ins.Attitude, lie.Mat3{X: gradient.Scale(-1)})
	declination.SetColumn(&o.H, lie.Vec3{X: 1})
	o.Residual.X = math.Remainder(declination.Value(s.X)-bearing, 2*math.Pi)
}

func prepareField(in *Inputs, b *bank.Bank, m *Measurement) {
	const unknown = 0.5 // rad, as a sigma
	turn := in.track.ageDeviation(b, m)
	in.track.checkDeclination(b, m, turn)
	if declination := b.Layout.Slot(Declination); declination.Sigma(b.Best()) > unknown {
		for f := range b.Filters {
			// So that the first residual is small, and does not wrap.
			f.Calibration[declination.Index-ins.Calibration], _ = Bearing(&f.State, m.Value)
		}
	}
}

// checkDeclination has the declination learned afresh if the field stays far from it through a turn, as in no disturbance.
func (t *track) checkDeclination(b *bank.Bank, m *Measurement, turn float64) {
	const (
		sigmas   = 4
		longTurn = 1.5 // rad
	)
	f, slot := b.Best(), b.Layout.Slot(Declination)
	bearing, _ := Bearing(&f.State, m.Value)
	miss := math.Remainder(bearing-slot.Value(&f.State), 2*math.Pi)
	t.strained += turn
	if b.Searching() || math.Abs(miss) < sigmas*(m.slowSigma+b.MotionNow().Noise.Yaw) {
		t.strained = 0
	}
	if t.strained < longTurn {
		return
	}
	for f := range b.Filters {
		b.Layout.Fade(f, deviation, 0)
		states.Release(f, int(slot.Index), states.AnyYaw)
	}
}

// ageDeviation lets a deviation hold while the vehicle hovers, however large it is. It returns the turn that it has counted.
func (t *track) ageDeviation(b *bank.Bank, m *Measurement) (turned float64) {
	const (
		lastingTime   = 600 // s, for the least deviation
		lastingTravel = 100 // m, likewise
		lastingTurn   = 1.5 // rad
		// Less than these is a wobble, which comes back.
		leastTravel = 2    // m
		leastTurn   = 0.15 // rad
	)
	seconds, _ := t.field.advance(b)
	facing := b.Best().Attitude
	if seconds == 0 {
		t.facing, t.place = facing, b.Travelled
	}
	age := seconds / lastingTime
	if travel := b.Travelled.Sub(t.place).Norm(); travel > leastTravel {
		age += travel / lastingTravel
		t.place = b.Travelled
	}
	share := compass.LeastDeviation / m.slowSigma
	age *= share * share
	if turn := states.Angle(facing, t.facing); turn > share*leastTurn {
		age += turn / lastingTurn
		t.facing, turned = facing, turn
	}
	unrest := m.unrest / (m.slowSigma * m.slowSigma)
	index := b.Layout.Slot(deviation).Index
	for f := range b.Filters {
		b.Layout.Fade(f, deviation, math.Exp(-age))
		f.P[index][index] += unrest
	}
	return turned
}
