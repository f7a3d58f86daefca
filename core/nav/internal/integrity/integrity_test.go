package integrity

import (
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

var place = earth.Degrees(45, 0, 0).Frame()

var beacon = &aiding.Source{Measures: aiding.Position, Observe: func(s *aiding.Sensor, m *aiding.Measurement, o *ins.Observation) {
	o.Residual, o.H = s.Position()
	o.Residual = o.Residual.Sub(m.Value)
}}

func standing(yaw float64) *bank.Bank {
	b := new(bank.Bank)
	b.Reset(states.Layout{}, 1)
	b.Best().Position, b.Best().Attitude, b.Now.Tick = place.Origin, place.Axes.Mul(lie.Exp(lie.Vec3{Z: yaw})), 0.1
	return b
}

func TestRejectedFixesAreBelievedLaterTheFurtherTheyJump(t *testing.T) {
	for jump, want := range map[float64]float64{5: 3, 700: 30} {
		b, inputs, monitor := standing(0), new(aiding.Inputs), new(Monitor)
		inputs.Reset([]aiding.Input{{Source: beacon}}, false)
		monitor.Reset(&Config{Gating: true}, 1)
		m := &aiding.Measurement{Source: beacon, Axes: lie.Identity(), Value: place.ToECEF(lie.Vec3{X: jump}), Covariance: states.Isotropic(0.1), Measured: [3]bool{true, true, true}}
		for ; b.Now.Time < time.Minute; b.Now.Time += time.Second / 5 {
			before := Prediction{Position: b.Best().Position, Errors: inputs.Errors(b, m)}
			monitor.Review(b, inputs, m, new(inputs.Update(b, m, monitor.Gate(m, false), false)), &before)
		}
		check.Near(t, "time of the reset", monitor.LastReset.Time.Seconds(), want, 0.01)
		check.NearVec(t, "position", b.Best().Position, m.Value, 1e-3)
	}
}

func TestOnlyAChallengerThatFitsTakesOver(t *testing.T) {
	for misfit, want := range map[float64]bool{0: true, 1: false} {
		own, other := standing(0), standing(2)
		var w Watchdog
		var handOver bool
		for ; own.Now.Time < 20*time.Second && !handOver; own.Now.Time += time.Second / 10 {
			if w.Challenged || w.Watch(own, 1) {
				handOver, _ = w.Judge(Contender{Bank: own, Misfit: 1, Aligned: true}, Contender{Bank: other, Misfit: misfit, Aligned: true})
			}
		}
		if handOver != want {
			t.Errorf("at a misfit of %v, handing over is %v", misfit, handOver)
		}
	}
}
