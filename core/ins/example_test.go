package ins_test

import (
	"fmt"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// beacon is a new sensor: where a surveyed landmark lies, in the body's axes.
func beacon(x *ins.State, landmark, measured lie.Vec3) ins.Observation {
	toBody, sight := x.Attitude.T(), landmark.Sub(x.Position)
	o := ins.Observation{Residual: toBody.Apply(sight).Sub(measured), Noise: lie.Diag(lie.Splat(0.01))}
	o.H.SetBlock(ins.Attitude, toBody.Mul(lie.Skew(sight)))
	o.H.SetBlock(ins.Position, toBody.Scale(-1))
	return o
}

// A sensor is a function from a state to an Observation. This one looks out from the body,
// so the right-invariant T suits it.
func Example_newSensor() {
	site := earth.Degrees(47.4, 8.5, 450).Frame()
	landmarks := []lie.Vec3{{X: 10}, {Y: 10}, {X: -7, Y: -7}}
	for _, toward := range []ins.ErrorDefinition{ins.Classic, ins.RightInvariant} {
		// The truth is at the site's origin, facing east. The filter starts 3 m and 40° off.
		f := ins.Filter{State: ins.State{Attitude: site.Axes.Mul(lie.FromRPY(lie.Vec3{Z: 0.7})), Position: site.ToECEF(lie.Vec3{X: 3})}}
		f.P.SetBlock(ins.Attitude, site.Axes.Sandwich(lie.Diag(lie.Vec3{X: 1e-4, Y: 1e-4, Z: 0.5})))
		f.P.SetBlock(ins.Position, lie.Diag(lie.Splat(9)))
		for i := range 30 {
			o := beacon(&f.State, site.ToECEF(landmarks[i/10]), landmarks[i/10])
			f.Update(&o, toward)
		}
		fmt.Printf("%.2f m off\n", site.FromECEF(f.Position).Norm())
	}
	// Output:
	// 0.79 m off
	// 0.06 m off
}
