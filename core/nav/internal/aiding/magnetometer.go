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

// magnetometer is the Earth's field in the body, once Inputs.ScreenField has made it so. Only its bearing is fused.
var magnetometer = &Source{
	Measures:   Field,
	Spares:     bank.Tilt,
	Toward:     ins.RightInvariant,
	States:     []*states.Kind{Declination, deviation},
	Slow:       deviation,
	Prepare:    prepareField,
	Observe:    observeField,
	TakeOffset: releaseDeclination,
}

// Declination is the bearing of magnetic north in rad. It takes in any turn of the sensor on the vehicle, and so may be anything.
var Declination = &states.Kind{Usual: states.Constant{Sigma: states.AnyYaw}, Walk: 1e-4, WithYaw: true}

// deviation is the bearing's slow error, in its sigma. It goes with the heading and the place, so prepareField ages it.
var deviation = &states.Kind{Usual: states.Constant{Sigma: 1}, CorrelationTime: math.Inf(1), WithYaw: true}

// ScreenField has a reading stand for the Earth's share of it, by the Compass. It reports false if the field is disturbed.
func (in *Inputs) ScreenField(b *bank.Bank, m *Measurement) (undisturbed bool) {
	f := b.Best()
	reading := compass.Reading{
		Time: m.Time, Field: m.Axes.Apply(m.Value), Variance: m.Covariance.X.X, Sample: &b.Now,
		Up: f.Attitude.ApplyT(earth.Up(f.Position)), GyroBias: f.GyroBias, GyroBiasSigma: states.TotalSigma(f, ins.GyroBias),
	}
	if motion := b.MotionNow(); motion.Moves() {
		reading.Speed = motion.Speed
	}
	field, undisturbed := in.Compass.Take(&reading)
	if !undisturbed {
		return false
	}
	m.takeField(field)
	declination := b.Layout.Constant(f, Declination)
	bearing, _ := bearingOf(&f.State, field.Guess)
	in.CompassMiss = states.Constant{Value: math.Remainder(bearing-declination.Value, 2*math.Pi), Sigma: math.Hypot(field.Deviation, declination.Sigma)}
	return true
}

// Calibrated reports whether a field's bearing is good for more than to say that the vehicle has not turned.
func (m *Measurement) Calibrated() bool {
	const mostDeviation = 0.3 // rad, as a sigma
	return m.slowSigma < mostDeviation
}

func (m *Measurement) takeField(f compass.Field) {
	m.Value = f.Vec3
	m.Covariance = states.Isotropic(f.Noise)
	m.Measured = [3]bool{true}
	m.slowSigma = f.Deviation
	m.unrest = f.Unrest
}

// bearingOf returns that of a field in the body, clockwise from north, and its gradient by a small rotation in ECEF.
func bearingOf(x *ins.State, field lie.Vec3) (bearing float64, gradient lie.Vec3) {
	axes := earth.FromECEF(x.Position).Frame().Axes
	enu := axes.ApplyT(x.Attitude.Apply(field))
	flat := enu.X*enu.X + enu.Y*enu.Y
	return math.Atan2(enu.X, enu.Y), axes.Apply(lie.Vec3{X: enu.X * enu.Z / flat, Y: enu.Y * enu.Z / flat, Z: -1})
}

func observeField(s *Sensor, m *Measurement, o *ins.Observation) {
	field := m.Value.Sub(s.X.TurnRate(s.Gyro).Cross(m.Value).Scale(s.Lag))
	bearing, gradient := bearingOf(s.X, field)
	declination := s.Layout.Slot(Declination)
	o.H.SetBlock(ins.Attitude, lie.Mat3{X: gradient.Scale(-1)})
	declination.SetColumn(&o.H, lie.Vec3{X: 1})
	o.Residual.X = math.Remainder(declination.Value(s.X)-bearing, 2*math.Pi)
}

func prepareField(in *Inputs, b *bank.Bank, m *Measurement) {
	const unknown = 0.5 // rad, as a sigma
	in.track.ageDeviation(b, m)
	if declination := b.Layout.Slot(Declination); declination.Sigma(b.Best()) > unknown {
		for f := range b.Filters {
			// So that the first residual is small, and does not wrap.
			f.Calibration[declination.Index-ins.Calibration], _ = bearingOf(&f.State, m.Value)
		}
	}
}

// releaseDeclination has the next reading set it.
func releaseDeclination(_ *Inputs, b *bank.Bank, _ *Measurement) {
	slot := b.Layout.Slot(Declination)
	for f := range b.Filters {
		b.Layout.Fade(f, deviation, 0)
		states.Release(f, int(slot.Index), states.AnyYaw)
	}
}

// ageDeviation lets a deviation hold while the vehicle hovers, however large it is.
func (t *track) ageDeviation(b *bank.Bank, m *Measurement) {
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
		t.facing = facing
	}
	unrest := m.unrest / (m.slowSigma * m.slowSigma)
	index := b.Layout.Slot(deviation).Index
	for f := range b.Filters {
		b.Layout.Fade(f, deviation, math.Exp(-age))
		f.P[index][index] += unrest
	}
}
