package nav

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav/internal/align"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

func testConfig() Config {
	return Config{
		Sources:     []Source{{Fix, ins.LeftInvariant}, {GroundVelocity, ins.LeftInvariant}, {Wheels, ins.RightInvariant}, {Kind: Odometry}, {Kind: Heading}},
		IMU:         IMUModel{GyroBiasSigma: 0.01, AccelBiasSigma: 0.1},
		Calibration: DefaultCalibration(),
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
						m.Value = align.Nowhere.ToECEF(m.Value)
					}
					n.Add(m)
				}
			}
		}
		return n.Estimate(align.Nowhere, lie.Vec3{}), outcomes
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
	oldest, _, _ := n.timeline.Since(0)
	check.Below(t, "samples kept", float64((time.Minute-oldest.Time)/(10*time.Millisecond)+1), 250)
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
		m := n.admit(&Measurement{Source: 2, Time: 2500 * time.Millisecond})
		if rewinds := n.bringForward(m, m.Time) < 3*time.Second; rewinds != c.rewinds {
			t.Errorf("%s: rewinds is %v", name, rewinds)
		}
	}
}
