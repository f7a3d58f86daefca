package imu

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

func TestNoiseMeterSeesThroughMotionVibrationAndFiltering(t *testing.T) {
	const density, period = 0.01, 0.0025
	random := rand.New(rand.NewPCG(3, 4))
	var meter noiseMeter
	var filtered float64
	for i := range 24000 {
		at, white := float64(i)*period, density/math.Sqrt(period)*random.NormFloat64()
		filtered += 0.25 * (white - filtered) // about 18 Hz
		meter.add(lie.Vec3{X: white, Y: white + math.Sin(at) + math.Sin(2*math.Pi*37*at), Z: filtered}, period)
	}
	power, _ := meter.power()
	for _, got := range power.Sqrt().Array() {
		check.Near(t, "density", got, density, 0.35*density)
	}
}

func TestMonitorFindsPeriodTicksAndGaps(t *testing.T) {
	var m Monitor
	var last Sample
	var ticked, missing float64
	for at := time.Second; at <= 5*time.Second; at += 10 * time.Millisecond {
		if at == 3*time.Second {
			at += 300 * time.Millisecond
			for made := last.Time + GapStep; made < at-GapStep/2; made += GapStep {
				ticked += m.Synthesise(made, made-GapStep, nil).Tick
			}
		}
		last = m.Describe(at, ins.Reading{Accel: lie.Vec3{Z: 9.8}})
		ticked += last.Tick
		missing += last.Gap
	}
	check.Near(t, "period", last.Period, 0.01, 1e-4)
	check.Near(t, "seconds in ticks", ticked, 4, 0.1)
	check.Near(t, "seconds missing", missing, 0.3, 1e-6)
	check.NearVec(t, "mean force", last.Window.Force, lie.Vec3{Z: 9.8}, 1e-9)
}
