package aiding

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/bank"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/filtertest"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/innovation"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/states"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

var place = earth.Degrees(45, 0, 0).Frame()

// moving returns a filter in random motion, with a source's states, and a measurement of that source.
func moving(t *rapid.T, source *Source, tilt float64) (*bank.Bank, *Inputs, *Measurement) {
	b, inputs := new(bank.Bank), new(Inputs)
	b.Reset(states.Layout{}, 1)
	b.Claim(states.MountPitch, states.MountYaw)
	b.Claim(source.States...)
	inputs.Reset([]Input{{Source: source}}, false)
	f := b.Best()
	f.Position, f.Velocity, b.Gravity = place.Origin, check.Vec(t, "velocity", 10), earth.Gravity(place.Origin)
	f.Attitude = place.Axes.Mul(lie.Exp(check.Vec(t, "attitude", tilt)))
	m := &Measurement{
		Source: source, Covariance: lie.Identity(), Measured: [3]bool{true, true, true},
		Lever: check.Vec(t, "lever", 2), Axes: lie.Exp(check.Vec(t, "axes", 0.2)),
	}
	if source.Measures == Position {
		m.Value = f.Position
	}
	if source.Measures == Field {
		m.Value = f.Attitude.ApplyT(place.Axes.Apply(lie.Vec3{X: 0.3, Y: 1, Z: -2}))
	}
	if source.Measures == Pose {
		b.Claim(frameStates...)
		inputs.Drift = 0.05
		b.Frame.Initialise(check.Vec(t, "pivot", 50), f.Position, lie.Exp(check.Vec(t, "frame", 2)))
		b.Frame.Put(&b.Layout, f, f.Position.Add(check.Vec(t, "place", 2)), check.Vec(t, "angles", 1), lie.Identity(), lie.Identity())
		m.Value = b.Frame.Pivot.Add(check.Vec(t, "step", 2))
	}
	return b, inputs, m
}

func TestObservationsMatchFiniteDifferences(t *testing.T) {
	for _, source := range append(Sources[:], Receivers[1]) {
		checkJacobian(t, source)
	}
}

func checkJacobian(t *testing.T, source *Source) {
	check.Property(t, func(t *rapid.T) {
		b, inputs, m := moving(t, source, 0.5)
		f, delay := b.Best(), b.Layout.Slot(source.Delay)
		for i := range f.Calibrations {
			if ins.Calibration+i != int(delay.Index) {
				f.Calibration[i] += rapid.Float64Range(-0.2, 0.2).Draw(t, "calibration")
			}
		}
		inputs.models[0].slow = lie.Vec3{X: 0.5, Y: 0.7, Z: 0.9}
		b.Now.Smooth = ins.Reading{Gyro: check.Vec(t, "gyro", 1), Accel: check.Vec(t, "accel", 10)}
		if !source.InBody() {
			m.acceleration = inputs.senseAt(b, &f.State, m).Acceleration // as in a manoeuvre
		}
		filtertest.Jacobian(t, "observation", f.State, func(x ins.State) ins.Observation { return *inputs.Observe(b, &x, m, m.Covariance) })
	})
}

func TestAllStatesFitAtOnce(t *testing.T) {
	const ofTheVehicle, ofTheGyro = 4, 1
	kinds := map[*states.Kind]bool{}
	for _, source := range append(Sources[:], Receivers[:]...) {
		for _, kind := range slices.Concat(source.States, frameStates) {
			kinds[kind] = true
		}
	}
	count := ins.Calibration + ofTheVehicle + ofTheGyro
	for kind := range kinds {
		count += max(kind.Size, 1)
	}
	if count != ins.MaxStates {
		t.Errorf("ins.MaxStates must be %d", count)
	}
}

func TestFollowDelayMatchesADenseProduct(t *testing.T) {
	const delay = 18
	layout := states.Layout{Leading: FixDelay}
	layout.Claim(Receivers[0].Slow)
	layout.Claim(FixDelay)
	filtertest.CovarianceEdit(t, "followDelay", func(f *ins.Filter) { followDelay(&layout, f, delay, lie.Vec3{X: 2, Z: -3}) },
		map[[2]int]float64{{ins.Position, delay}: 2, {ins.Position + 2, delay}: -3}, nil)
	filtertest.CovarianceEdit(t, "for a receiver that does not lead", func(f *ins.Filter) { followDelay(&layout, f, delay+1, lie.Vec3{X: 2}) }, nil, nil)
}

// The reference runs back sample by sample, and takes its derivatives numerically.
func TestLateOdometryIsObservedAsAtItsOwnTime(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		const period, count = 10 * time.Millisecond, 60
		var monitor imu.Monitor
		var samples []imu.Sample
		rate, force := check.Vec(t, "rate", 0.3), check.Vec(t, "force", 2)
		for i := range count {
			sway := 1 + 0.3*math.Sin(float64(i)/5)
			samples = append(samples, monitor.Describe(time.Duration(i+1)*period, ins.Reading{Gyro: rate.Scale(sway), Accel: force.Scale(sway).Add(lie.Vec3{Z: 9.8})}))
		}
		b, inputs, onTime := moving(t, odometry, 0.3)
		onTime.Time, onTime.Axes = period, lie.Exp(check.Vec(t, "axes", 1))
		x := b.Best().State
		x.GyroBias, x.AccelBias = check.Vec(t, "gyro bias", 0.01), check.Vec(t, "accel bias", 0.1)

		late := *onTime
		if !late.BringForward(&samples[0], &samples[count-1]) {
			t.Fatal("it was not brought forward")
		}
		b.Now = samples[count-1]
		o := *inputs.Observe(b, &x, &late, lie.Identity())

		b.Now = samples[0]
		reference := func(state int, size float64) lie.Vec3 {
			var step ins.Error
			then := x
			step[state] = -size
			then.Correct(&step)
			for i := count - 1; i > 0; i-- {
				then.Advance(ins.Step{From: samples[i].Reading, To: samples[i-1].Reading, Duration: -period.Seconds()})
			}
			return inputs.Observe(b, &then, onTime, lie.Identity()).Residual
		}
		check.NearVec(t, "residual", o.Residual, reference(0, 0), 0.005)
		for state := range ins.MaxStates {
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

func TestFastOdometryIsAveragedWithoutLoss(t *testing.T) {
	var a Averager
	counted := 0
	for at := time.Second; at <= 2*time.Second; at += 10 * time.Millisecond {
		m := Measurement{Time: at, Value: lie.Vec3{X: at.Seconds()}, Count: 1}
		if a.Add(&m) {
			counted += m.Count
			check.Near(t, "a ramp's mean, against its time", m.Value.X, m.Time.Seconds(), 1e-6)
		}
	}
	check.Near(t, "readings", float64(counted+a.Mean.Count), 101, 0)
}

func TestNoiseIsRaisedOnlyForAnInputThatUnderstatesIt(t *testing.T) {
	for sigma, want := range map[float64]float64{0.5: 1, 1: 1, 5: 25 / 1.5} {
		var model errorModel
		random := rand.New(rand.NewPCG(1, 1))
		m := &Measurement{Source: groundVelocity, Covariance: lie.Identity(), Measured: [3]bool{true, true}}
		var sum float64
		for i := range 2000 {
			noise := lie.Vec3{X: random.NormFloat64(), Y: random.NormFloat64()}.Scale(sigma)
			model.learn(m, &innovation.Record{Innovation: noise, Covariance: model.noise(m)}, time.Duration(i)*time.Second, circumstances{lastUsed: true})
			sum += model.noise(m).X.X
		}
		check.Near(t, "variance", sum/2000, want, 0.1*want)
	}
}

func TestOneWildFixLeavesTheScatterAndManyRaiseIt(t *testing.T) {
	for wildSteps, raised := range map[int]bool{2: false, 10: true} {
		var s scatter
		for range 200 {
			s.add(0.001, true)
		}
		for range wildSteps {
			s.add(100, true)
		}
		if s.ratio > 0.01 != raised {
			t.Errorf("after %d wild steps the ratio is %v", wildSteps, s.ratio)
		}
	}
}

func TestWanderFollowsLastingInnovations(t *testing.T) {
	for name, c := range map[string]struct {
		innovation func(white, before float64) float64
		low, high  float64
	}{
		"white":       {func(white, _ float64) float64 { return white }, 0.99, 1.01},
		"lasting":     {func(white, _ float64) float64 { return white + 1 }, 1.4, 3},
		"alternating": {func(white, before float64) float64 { return (white - before) / math.Sqrt2 }, 0, 0.3},
	} {
		random, s := rand.New(rand.NewPCG(5, 6)), &scatter{ratio: 0.01}
		m := &Measurement{Source: Receivers[0], Covariance: lie.Identity()}
		var w wander
		var before lie.Vec3
		first := w.share(s)
		for range 300 {
			white := lie.Vec3{X: random.NormFloat64(), Y: random.NormFloat64()}
			next := lie.Vec3{X: c.innovation(white.X, before.X), Y: c.innovation(white.Y, before.Y)}
			w.learn(m, &innovation.Record{Innovation: next, Covariance: lie.Identity()}, 0.2, s, true)
			before = white
		}
		check.Above(t, name, w.share(s)/first, c.low)
		check.Below(t, name, w.share(s)/first, c.high)
	}
}
