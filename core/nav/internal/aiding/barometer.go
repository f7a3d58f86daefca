package aiding

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// barometer is a pressure altitude, as the first value.
var barometer = &Source{
	Measures: Height,
	// Without GNSS the tilt errs so far that its effect on the height is no longer linear.
	Spares:     bank.AllButHeight,
	Toward:     ins.LeftInvariant,
	States:     []*states.Kind{pressureOffset},
	LeastSigma: 0.1,
	Admit:      func(m *Measurement) { m.Measured = [3]bool{true} },
	Prepare:    prepareHeight,
	Observe:    observeHeight,
	TakeOffset: takePressureOffset,
}

// pressureOffset is that altitude less the true one, in m. Gusts move it by half a metre in half a minute,
// and the weather by several in an hour.
var pressureOffset = &states.Kind{Walk: 0.05, Tracks: true}

func observeHeight(s *Sensor, m *Measurement, o *ins.Observation) {
	var position lie.Vec3
	position, o.H = s.Position()
	up, offset := earth.Up(position), s.Layout.Slot(pressureOffset)
	o.H.Premultiply(lie.Mat3{X: up})
	offset.SetColumn(&o.H, lie.Vec3{X: 1})
	altitude := earth.FromECEF(position).Altitude - s.X.Velocity.Dot(up)*s.Lag
	o.Residual.X = altitude + offset.Value(s.X) - m.Value.X
}

// prepareHeight lets the offset change with the motion, and takes it afresh once the height has been.
func prepareHeight(in *Inputs, b *bank.Bank, m *Measurement) {
	const (
		perClimb   = 0.1 // m/√m; air that is 15 K off the standard makes a climb 5 % wrong
		draught    = 0.1 // of the dynamic pressure, which reaches a sensor in a housing
		twoGravity = 19.6
	)
	t, velocity := &in.track, b.Best().Velocity
	_, travel := t.height.advance(b)
	speedHeight := velocity.Dot(velocity) / twoGravity
	variance := perClimb * perClimb * math.Abs(travel.Dot(earth.Up(b.Best().Position)))
	variance += draught * draught * math.Abs(speedHeight*speedHeight-t.speedHeight*t.speedHeight)
	t.speedHeight = speedHeight
	index := b.Layout.Slot(pressureOffset).Index
	for f := range b.Filters {
		f.P[index][index] += variance
	}
	if t.offsetTaken != b.Relocations+1 {
		takePressureOffset(in, b, m)
	}
}

// takePressureOffset sets the barometer's offset from a measurement, and leaves the height alone.
func takePressureOffset(in *Inputs, b *bank.Bank, m *Measurement) {
	in.track.offsetTaken = b.Relocations + 1
	index := int(b.Layout.Slot(pressureOffset).Index)
	for f := range b.Filters {
		f.Calibration[index-ins.Calibration] -= in.Observe(b, &f.State, m, m.Covariance).Residual.X
		states.Release(f, index, states.AnyPlace)
	}
}
