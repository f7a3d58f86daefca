package bank

import (
	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// GyroScale is the share of the gyro's reading that is too much, on every axis.
var GyroScale = &states.Kind{
	Usual:       states.Constant{Sigma: 0.15},
	WidensPrior: true,
	Latent:      &states.Latent{Sigma: 1e-4, Narrow: 0.03, Least: func(*states.Layout, *ins.Filter, float64) float64 { return leastScaleError }},
	Observable:  states.Aligned,
}

// leastScaleError is less than a degree in a half turn.
const leastScaleError = 0.004

// unscale takes the scale's share of the turn since the last tick back, in the state and in its error.
// The scale is learned from turns about the vertical alone: a quick roll or pitch is over before a receiver that smooths has shown it.
func (b *Bank) unscale(f *ins.Filter) {
	slot := b.Layout.Slot(GyroScale)
	if slot.Index == 0 {
		return
	}
	m := &b.manoeuvre
	turn := f.Attitude.Apply(m.turned.Sub(f.GyroBias.Scale(m.duration)))
	f.Attitude = lie.Exp(turn.Scale(-slot.Value(&f.State))).Mul(f.Attitude)
	states.Couple(f, ins.Attitude, int(slot.Index), earth.Up(f.Position).Scale(-m.turnRate.Level*m.duration))
}
