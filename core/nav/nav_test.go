package nav

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

func testConfig() Config {
	return Config{
		Sources:     []Source{{Fix, ins.LeftInvariant}, {GroundVelocity, ins.LeftInvariant}, {Wheels, ins.RightInvariant}, {Kind: Odometry}, {Kind: Heading}},
		IMU:         IMUModel{GyroBiasSigma: 0.01, AccelBiasSigma: 0.1},
		Calibration: DefaultCalibration(),
	}
}

func TestObservationsMatchFiniteDifferences(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		config := testConfig()
		var e estimator
		e.reset(&config)
		x := e.best().State
		x.Position, x.Velocity = nowhere.Origin, check.Vec(t, "velocity", 10)
		x.Attitude = nowhere.Axes.Mul(lie.Exp(check.Vec(t, "attitude", 0.5)))
		mount := check.Vec(t, "mount", 0.2)
		x.Calibration[mountPitch-ins.Calibration], x.Calibration[mountYaw-ins.Calibration] = mount.X, mount.Y
		x.Calibration[wheelScale-ins.Calibration], x.Calibration[pivot-ins.Calibration] = 1+mount.Z, 5*mount.Z
		e.smooth, e.gravity = ins.Reading{Gyro: check.Vec(t, "gyro", 1), Accel: check.Vec(t, "accel", 10)}, earth.Gravity(x.Position)
		e.tick, e.vehicle.origin = 0.1, check.Vec(t, "origin", 2)

		observers := []func(ins.State) ins.Observation{e.observeNoSlip, observeNoVelocity}
		for source, s := range config.Sources {
			m := entry{Kind: s.Kind, Measurement: Measurement{
				Source: source, Covariance: lie.Identity(), Measured: [3]bool{true, true, true},
				Lever: check.Vec(t, "lever", 2), Axes: lie.Exp(check.Vec(t, "axes", 0.2)),
			}}
			if s.Kind == Fix {
				m.Value = x.Position
			}
			observers = append(observers, func(x ins.State) ins.Observation { return e.observe(&x, &m, m.Covariance) })
		}
		for i, observe := range observers {
			const size = 1e-3
			h := observe(x).H
			for state := range allStates {
				var step ins.Error
				above, below := x, x
				step[state] = size
				below.Correct(&step)
				step[state] = -size
				above.Correct(&step)
				if got := observe(above).Residual.Sub(observe(below).Residual).Scale(0.5 / size); got.Sub(h[state]).Norm() > 2e-5 {
					t.Fatalf("observation %d, state %d: H is %v, the differences give %v", i, state, h[state], got)
				}
			}
		}
	})
}

func TestCovarianceEditsMatchDenseProducts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	root, p := mat.NewDense(allStates, allStates, nil), new(mat.Dense)
	root.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, root)
	p.Mul(root, root.T())
	start := ins.Filter{State: ins.State{Position: earth.Degrees(90, 0, 0).ECEF()}, Calibrations: allStates - ins.Calibration}
	for i := range allStates {
		copy(start.P[i][:], p.RawRowView(i))
	}
	agrees := func(name string, f *ins.Filter, changes map[[2]int]float64, added *mat.VecDense) {
		m, want := mat.NewDense(allStates, allStates, nil), new(mat.Dense)
		for i := range allStates {
			m.Set(i, i, 1)
		}
		for at, v := range changes {
			m.Set(at[0], at[1], v)
		}
		want.Product(m, p, m.T())
		want.RankOne(want, 1, added, added)
		for i := range allStates {
			for j := range allStates {
				check.Near(t, name, f.P[i][j], want.At(i, j), 1e-10)
			}
		}
	}
	f, added := start, mat.NewVecDense(allStates, nil)
	followDelay(&f, lie.Vec3{X: 2, Z: -3})
	agrees("followDelay", &f, map[[2]int]float64{{ins.Position, fixDelay}: 2, {ins.Position + 2, fixDelay}: -3}, added)

	// At the pole yaw is about z, and turns a velocity along x towards y.
	f = start
	setYawSigma(&f, 0.5, lie.Vec3{X: 2}, lie.Vec3{})
	added.SetVec(2, 0.5)
	added.SetVec(ins.Velocity+1, 1)
	agrees("setYawSigma", &f, map[[2]int]float64{{2, 2}: 0, {ins.Velocity + 1, 2}: -2}, added)
}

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

// Whatever the order of arrival, the past is rebuilt to the last bit, and each measurement is reported once.
func TestOrderOfArrivalMakesNoDifference(t *testing.T) {
	const step = 20 * time.Millisecond
	run := func(lateness []int) (Estimate, int) {
		config, outcomes := testConfig(), 0
		config.Calibration = Calibration{WheelScale: Constant{Value: 1}}
		config.OnOutcome = func(Outcome) { outcomes++ }
		n := New(config)
		for tick := range 300 {
			n.AddIMU(time.Duration(tick+1)*step, ins.Reading{Gyro: lie.Vec3{Z: 0.1}, Accel: lie.Vec3{X: 1, Z: 9.8}})
			for i, late := range lateness {
				if at := 10 + i/2*7; at+late == tick {
					m := Measurement{Source: i % 2, Time: time.Duration(at)*step + step/3, Covariance: lie.Identity(), Measured: [3]bool{true, true, true}}
					if m.Value = (lie.Vec3{Y: 0.1 * float64(i)}); m.Source == 0 {
						m.Value = nowhere.ToECEF(m.Value)
					}
					n.Add(m)
				}
			}
		}
		return n.Estimate(nowhere, lie.Vec3{}), outcomes
	}
	want, _ := run(make([]int, 40))
	check.Property(t, func(t *rapid.T) {
		if got, outcomes := run(rapid.SliceOfN(rapid.IntRange(-10, 90), 40, 40).Draw(t, "lateness")); got != want || outcomes != 40 {
			t.Fatalf("got %+v with %d outcomes, want %+v", got, outcomes, want)
		}
	})
}

func TestHistoryIsBounded(t *testing.T) {
	config := testConfig()
	var verdicts []Verdict
	config.OnOutcome = func(o Outcome) { verdicts = append(verdicts, o.Verdict) }
	n := New(config)
	for at := time.Second; at <= time.Minute; at += 10 * time.Millisecond {
		n.AddIMU(at, ins.Reading{})
	}
	for _, offset := range []time.Duration{-History - 1, History + 1} {
		n.Add(Measurement{Source: 1, Time: time.Minute + offset})
	}
	if !slices.Equal(verdicts, []Verdict{TooOld, TooNew}) || n.AddIMU(time.Minute, ins.Reading{}) {
		t.Errorf("verdicts %v, or a repeated sample was taken", verdicts)
	}
	check.Below(t, "samples kept", float64(len(n.samples.items)), 250)
}
