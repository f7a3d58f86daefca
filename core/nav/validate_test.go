package nav_test

import (
	"math"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

// Bad data comes before the first good sample and all through the drive, and must not change one bit.
func TestNumbersThatAreNotFiniteLeaveNoTrace(t *testing.T) {
	for _, plain := range []bool{false, true} {
		sent, invalid := 0, 0
		n := nav.New(nav.Config{Plain: plain, OnOutcome: func(o nav.Outcome) {
			if o.Verdict == nav.Outlier && o.Fault == nav.Invalid {
				invalid++
			}
		}})
		got := shortRun(n, func(s *sample) {
			if !s.hasFix {
				return
			}
			for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
				if n.AddIMU(s.time, ins.Reading{Gyro: lie.Vec3{Y: bad}}) || n.AddIMU(s.time, ins.Reading{Accel: lie.Vec3{Z: bad}}) {
					t.Fatalf("a sample with %g was taken", bad)
				}
				for kind := range nav.Pose + 1 {
					m := fixOf(s)
					m.Source, m.Frame = int(kind), &site
					for _, field := range []*float64{&m.Value.X, &m.Value.Z, &m.Covariance.X.X, &m.Covariance.Z.Y, &m.Lever.Y, &m.Axes.Y.Y, &m.YawRate} {
						good := *field
						*field = bad
						n.Add(m)
						*field = good
						sent++
					}
				}
			}
		})
		if want := shortRun(nav.New(nav.Config{Plain: plain}), nil); got != want || invalid != sent {
			t.Errorf("got %+v with %d of %d reported, want %+v", got, invalid, sent, want)
		}
	}
}

func TestRefusalsNameTheirCause(t *testing.T) {
	type n = *nav.Navigator
	place, none, unit := earth.Degrees(47.4, 8.5, 450), lie.Vec3{}, lie.Identity()
	add := func(m nav.Measurement) func(n) error { return func(n n) error { n.Add(m); return n.Err() } }
	pose := int(nav.Pose)
	for want, refuse := range map[string]func(n) error{
		"Measured names 0 axes":         add(nav.Measurement{Value: place.ECEF(), Covariance: unit}),
		"453 m from the Earth's centre": add(nav.Measurement{Value: lie.Vec3{X: 47.4, Y: 8.5, Z: 450}, Measured: allAxes}),
		"the variance -1":               add(nav.Measurement{Value: place.ECEF(), Covariance: unit.Scale(-1), Measured: allAxes}),
		"its Source is 8":               add(nav.Measurement{Source: 8}),
		"its Source is -1":              add(nav.Measurement{Source: -1}),
		"its variance is 0":             add(nav.Measurement{Source: int(nav.Heading)}),
		"its field is 0 T":              add(nav.Measurement{Source: int(nav.Magnetometer)}),
		"it has no Frame":               add(nav.Measurement{Source: pose, Measured: allAxes}),
		"but no attitude":               add(nav.Measurement{Source: pose, Measured: allAxes, AngleVariance: lie.Splat(1)}),
		"AngleVariance has the size":    add(nav.Measurement{Source: pose, Measured: allAxes, AngleVariance: lie.Splat(math.NaN())}),
		"its Frame, 0 m":                add(nav.Measurement{Source: pose, Measured: allAxes, Frame: &earth.Frame{}}),
		"its sigma is 0":                func(n n) error { return n.AddFix(0, place, 1, 0, none) },
		"its sigma is NaN":              func(n n) error { return n.AddWheelSpeed(0, 1, math.NaN(), 0) },
		"its longitude is 100 rad":      func(n n) error { return n.AddFix(0, earth.Geodetic{Latitude: 1, Longitude: 100}, 1, 1, none) },
		"a receiver with no fix":        func(n n) error { return n.AddFix(0, earth.Geodetic{}, 1, 1, none) },
		"its yaw is 90 rad":             func(n n) error { return n.AddYaw(0, 90, 1) },
		"its value has the size NaN":    func(n n) error { return n.AddGroundVelocity(0, lie.Splat(math.NaN()), 1, none) },
		"+3600.000 s from the latest":   func(n n) error { return n.AddFix(time.Hour, place, 1, 1, none) },
		"at 0.000 s already":            func(n n) error { n.AddIMU(0, ins.Reading{}); return n.Err() },
		"Gyro has the size 1e+100":      func(n n) error { n.AddIMU(1, ins.Reading{Gyro: lie.Vec3{X: 1e100}}); return n.Err() },
	} {
		n := nav.New(nav.Config{})
		n.AddIMU(0, ins.Reading{Accel: lie.Vec3{Z: 9.8}})
		wantError(t, refuse(n), want)
		if n.AddIMU(time.Millisecond, ins.Reading{Accel: lie.Vec3{Z: 9.8}}); n.Phase() != nav.Idle {
			t.Errorf("%s: it has started the filter", want)
		}
	}
	wantError(t, nav.New(nav.Config{Sources: []nav.Source{{Kind: nav.Fix}}}).AddWheelSpeed(0, 1, 1, 0), "Wheels at 0.000 s refused: none of the 1")
}

func TestFixWithoutAltitudeLeavesTheHeightUnknown(t *testing.T) {
	n := nav.New(nav.Config{})
	check.NoError(t, n.AddFix(0, earth.Degrees(47.4, 8.5, math.NaN()), 1, 0, lie.Vec3{}))
	n.AddIMU(0, ins.Reading{Accel: lie.Vec3{Z: 9.8}})
	e := n.Estimate(site, lie.Vec3{})
	check.Below(t, "horizontal error", math.Hypot(e.Position.X, e.Position.Y), 0.01)
	check.Above(t, "sigma of the height", math.Sqrt(e.Pose.Linear.Z.Z), 100)
}

func TestAddingAndRefusingAllocateNothing(t *testing.T) {
	var samples []sample
	for s := range drive(0, 30) {
		samples = append(samples, s)
	}
	n := nav.New(nav.Config{OnOutcome: func(nav.Outcome) {}})
	second := func() {
		for _, s := range samples[:50] {
			if s.hasFix {
				_ = n.AddFix(s.time, s.fix, 0.1, 0.1, lie.Vec3{})
				_ = n.AddWheelSpeed(s.time, s.speed, 0.02, 0)
			}
			n.Add(nav.Measurement{Time: s.time})
			n.AddIMU(s.time, ins.Reading{Gyro: lie.Splat(math.NaN())})
			n.AddIMU(s.time, s.imu)
			n.Estimate(earth.Frame{}, lie.Vec3{})
		}
		samples = samples[50:]
	}
	for range 20 {
		second()
	}
	check.Near(t, "allocations in a second", testing.AllocsPerRun(8, second), 0, 0)
}
