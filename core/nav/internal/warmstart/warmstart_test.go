package warmstart

import (
	"testing"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/aiding"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/align"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"

	_ "github.com/ct-eskf/ct_eskf/internal/check" // for -full
)

var place = earth.Degrees(45, 0, 0).Frame()

func TestAParkingGoesOnTrialOnlyWhereAndAsItStood(t *testing.T) {
	level := lie.Vec3{Z: 9.8}
	for name, c := range map[string]struct {
		fix, force lie.Vec3
		fate       Fate
	}{
		"as it stood":      {lie.Vec3{X: 2}, level, OnTrial},
		"on a lift":        {lie.Vec3{Z: 20}, level, OnTrial},
		"across the yard":  {lie.Vec3{X: 20}, level, Carried},
		"on a ramp of 10°": {lie.Vec3{}, lie.Vec3{X: 1.7, Z: 9.65}, Tilted},
	} {
		trial := NewTrial(&Parking{Position: place.Origin, PositionSigma: 1, Force: level}, 0.1)
		f := Filter{Bank: new(bank.Bank), Aligner: new(align.Aligner), Position: place.ToECEF(c.fix), Variance: 1}
		f.Bank.Now.Window = imu.Window{Full: true, Force: c.force}
		f.Bank.Now.Tick = 0.1
		trial.ExpectFix(f)
		f.Aligner.Anchored = true
		if trial.TestPlace(f); trial.Pending() {
			trial.Judge(f, f)
		}
		if trial.Fate != c.fate {
			t.Errorf("%s: its fate is %d", name, trial.Fate)
		}
	}
}

func TestATurnIsToldFromABias(t *testing.T) {
	for rate, want := range map[float64]bool{0.005: false, 0.1: true} {
		var gyro stillGyro
		sample := imu.Sample{Tick: 0.1, Window: imu.Window{Full: true, Force: lie.Vec3{Z: 9.8}, Rate: lie.Vec3{Z: 0.06}}}
		turned := gyro.hasTurned(&sample)
		sample.Window.Rate.Z += rate
		for range 100 {
			turned = gyro.hasTurned(&sample)
		}
		if turned != want {
			t.Errorf("after a change of %v rad/s, turned is %v", rate, turned)
		}
	}
}

func TestOnlyAFarFixThatFitsBearsOutAFrame(t *testing.T) {
	for name, c := range map[string]struct {
		metres, nis float64
		refuted     bool
	}{"far, and fits": {50, 1, false}, "far, and misses": {50, 100, true}, "too near to show a heading": {3, 1, true}} {
		frame := Frame{open: true, from: place.Origin}
		record := innovation.Robust.Judge(lie.Vec3{}, states.Isotropic(1), c.nis)
		if got := frame.Judge(&aiding.Measurement{Value: place.ToECEF(lie.Vec3{X: c.metres})}, &record); got != c.refuted {
			t.Errorf("%s: refuted is %v", name, got)
		}
	}
}
