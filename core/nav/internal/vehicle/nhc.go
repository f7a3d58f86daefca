package vehicle

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
)

// Pivot is how many metres ahead of the origin the point lies that does not slip sideways in a turn.
// Its sigma is half a robot's length.
var Pivot = &states.Kind{Usual: states.Constant{Sigma: 0.5}, WidensPrior: true, Blur: pivotBlur, Observable: states.ChangingTurn}

// pivotBlur allows for tyres that creep in a turn, which moves the pivot with the speed and the load.
func pivotBlur(pivot float64) float64 {
	const least, share = 0.035, 0.055
	return least + share*math.Abs(pivot)
}

// Squat is the pitch in rad for each m/s² of forward acceleration. A car's is about 3° per g.
var Squat = &states.Kind{Usual: states.Constant{Sigma: 0.005}, Observable: states.ChangingSpeed}

// Sigmas of the sideways and upward speed, in m/s. Between the bounds they are measured.
const (
	leastSlip = 0.01 // on a smooth floor
	firstSlip = 0.07 // on a road
	mostSlip  = 0.5  // in a field

	slipFactor = 3   // times what is measured, because slip lasts for several updates
	slipMemory = 50  // updates, or five seconds
	skid       = 0.1 // m; skid steering slips in step with its turn rate
)

func (v *Vehicle) fuseNHC(b *bank.Bank) {
	turn := lie.Vec3{Z: b.MotionNow().TurnRate}
	observe := func(x *ins.State, o *ins.Observation) { v.observeNHC(b, x, turn, o) }
	rule := v.rule(b, innovation.HardLimit)
	rule.ByMisfit = !v.wheels.received
	slip := b.Update(observe, rule).Innovation
	v.slip = v.slip.Add(slip.Times(slip).Sub(v.slip).Scale(1.0 / slipMemory))
}

// observeNHC says that the pivot moves neither sideways nor up, but for the body's pitch on its springs.
// The pivot is learned from turn, which is the turn rate without its noise.
func (v *Vehicle) observeNHC(b *bank.Bank, x *ins.State, turn lie.Vec3, o *ins.Observation) {
	pivot, squat := b.Layout.Slot(Pivot), b.Layout.Slot(Squat)
	reading := &b.Now.Smooth
	p := b.Layout.Mount().Point(x, v.origin.Add(lie.Vec3{X: pivot.Value(x)}))
	o.Residual = p.VehicleVelocity(reading.Gyro, &o.H)
	rate := p.ToVehicle.Apply(x.TurnRate(reading.Gyro))
	pivot.SetColumn(&o.H, turn.Cross(lie.Vec3{X: 1}))
	bySquat := lie.Vec3{Z: p.ToVehicle.Apply(b.Acceleration(x, reading)).X * o.Residual.X}
	squat.SetColumn(&o.H, bySquat)
	o.Residual = o.Residual.Add(bySquat.Scale(squat.Value(x)))

	seen := v.slip.Sqrt().Scale(slipFactor)
	side := min(max(seen.Y, leastSlip), mostSlip) + skid*math.Abs(rate.Z)
	lift := min(max(seen.Z, leastSlip), mostSlip)
	o.Noise = lie.Diag(lie.Vec3{Y: side * side, Z: lift * lift})
	o.Keep([3]bool{false, !v.wheels.sideways, !v.wheels.upward})
}
