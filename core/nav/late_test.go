package nav

import (
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

// The reference runs back sample by sample, and takes its derivatives numerically.
func TestLateOdometryIsObservedAsAtItsOwnTime(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		const period, count = 10 * time.Millisecond, 60
		config := testConfig()
		n, rate, force := New(config), check.Vec(t, "rate", 0.3), check.Vec(t, "force", 2)
		for i := range count {
			sway := 1 + 0.3*math.Sin(float64(i)/5)
			n.AddIMU(time.Duration(i+1)*period, ins.Reading{Gyro: rate.Scale(sway), Accel: force.Scale(sway).Add(lie.Vec3{Z: 9.8})})
		}
		e, samples := &n.now.estimator, n.samples.items
		x := e.best().State
		x.Position, x.Velocity, x.Attitude = nowhere.Origin, check.Vec(t, "velocity", 10), nowhere.Axes.Mul(lie.Exp(check.Vec(t, "attitude", 0.3)))
		x.GyroBias, x.AccelBias, e.gravity = check.Vec(t, "gyro bias", 0.01), check.Vec(t, "accel bias", 0.1), earth.Gravity(x.Position)

		onTime := entry{Kind: Odometry, due: period, Measurement: Measurement{
			Source: 3, Time: period, Measured: [3]bool{true, true, true}, Lever: check.Vec(t, "lever", 2), Axes: lie.Exp(check.Vec(t, "axes", 1)),
		}}
		reference := func(state int, size float64) lie.Vec3 {
			var step ins.Error
			then := moment{x, period, samples[0].smooth}
			step[state] = -size
			then.Correct(&step)
			for i := count - 1; i > 0; i-- {
				then.Advance(ins.Step{From: samples[i].Reading, To: samples[i-1].Reading, Duration: -period.Seconds()})
			}
			return e.observeAt(&then, &onTime, lie.Identity()).Residual
		}
		late := onTime
		if n.bringForward(&late); late.due != e.time {
			t.Fatal("it was not brought forward")
		}
		o := e.observe(&x, &late, lie.Identity())
		check.NearVec(t, "residual", o.Residual, reference(0, 0), 0.005)
		for state := range allStates {
			const size = 1e-3
			want := reference(state, size).Sub(reference(state, -size)).Scale(0.5 / size)
			// One step stands for many, so the gyro bias's columns, of up to 10, are right to a few per cent.
			tolerance := 0.02
			if state >= ins.GyroBias && state < ins.AccelBias {
				tolerance = 0.2
			}
			check.NearVec(t, "Jacobian", o.H[state], want, tolerance)
		}
	})
}

func TestLateOdometryRewindsAcrossAGapOrAFastTurn(t *testing.T) {
	for name, c := range map[string]struct {
		rate    float64
		silence time.Duration
		rewinds bool
	}{"steady": {1, 0, false}, "spinning": {4, 0, true}, "gap": {1, 200 * time.Millisecond, true}} {
		n := New(testConfig())
		for at := time.Second; at <= 3*time.Second; at += 10 * time.Millisecond {
			if at == 2700*time.Millisecond {
				at += c.silence
			}
			n.AddIMU(at, ins.Reading{Gyro: lie.Vec3{Z: c.rate}, Accel: lie.Vec3{Z: 9.8}})
		}
		if n.Add(Measurement{Source: 2, Time: 2500 * time.Millisecond}); n.stale != c.rewinds {
			t.Errorf("%s: rewinds is %v", name, n.stale)
		}
	}
}
