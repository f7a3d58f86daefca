package nav_test

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

var allAxes = [3]bool{true, true, true}

func fixOf(s *sample) nav.Measurement {
	return nav.Measurement{Time: s.time, Value: s.fix.ECEF(), Covariance: lie.Diag(lie.Splat(0.01)), Measured: allAxes}
}

// shortRun gives a Navigator 8 s of fixes and wheels. The function extra, if set, runs before each sample.
func shortRun(n *nav.Navigator, extra func(*sample)) nav.Estimate {
	for s := range drive(0, 8) {
		if extra != nil {
			extra(&s)
		}
		if s.hasFix {
			_ = n.AddFix(s.time, s.fix, 0.1, 0.1, lie.Vec3{})
		}
		if s.hasSpeed {
			_ = n.AddWheelSpeed(s.time, s.speed, 0.02, 0)
		}
		n.AddIMU(s.time, s.imu)
	}
	return n.Estimate(site, lie.Vec3{})
}

func edited(edit func(*nav.Config)) *nav.Navigator {
	config := nav.DefaultConfig()
	edit(&config)
	return nav.New(config)
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) || strings.Contains(err.Error(), "%!") {
		t.Errorf("got the error %v, want one with %q", err, text)
	}
}

func TestZeroConfigTracksADrive(t *testing.T) {
	n := nav.New(nav.Config{})
	var sum, count float64
	for s := range drive(0, 40) {
		if s.hasFix {
			check.NoError(t, n.AddFix(s.time, s.fix, 0.1, 0.1, lie.Vec3{}))
			check.NoError(t, n.AddGroundVelocity(s.time, lie.Vec3{X: s.velocity.X, Y: s.velocity.Y, Z: math.NaN()}, 0.05, lie.Vec3{}))
			check.NoError(t, n.AddYaw(s.time, s.yaw, 0.02))
		}
		if s.hasSpeed {
			check.NoError(t, n.AddWheelSpeed(s.time, s.speed, 0.02, s.yawRate))
		}
		n.AddIMU(s.time, s.imu)
		if miss := n.Estimate(site, lie.Vec3{}).Position.Sub(s.position); s.time.Seconds() > 20 {
			sum, count = sum+miss.X*miss.X+miss.Y*miss.Y, count+1
		}
		if s.time.Seconds() == 2 {
			check.Near(t, "the yaw before any motion", n.Estimate(site, lie.Vec3{}).Attitude.RPY().Z, s.yaw, 0.02)
		}
	}
	check.NoError(t, n.Err())
	check.Below(t, "horizontal RMS error", math.Sqrt(sum/count), 0.06)
}

func TestWhatIsLeftOutOrInvalidTakesItsDefault(t *testing.T) {
	want, nan := shortRun(nav.New(nav.DefaultConfig()), nil), math.NaN()
	for name, c := range map[string]struct {
		n   *nav.Navigator
		err string
	}{
		"zero Navigator": {n: new(nav.Navigator)},
		"zero Config":    {n: nav.New(nav.Config{})},
		"one bias sigma": {n: nav.New(nav.Config{IMU: nav.IMUModel{GyroBiasSigma: 0.01}})},
		"zero IMU":       {n: edited(func(c *nav.Config) { c.IMU = nav.IMUModel{} })},
		"zero scale":     {n: edited(func(c *nav.Config) { c.Calibration.WheelScale = nav.Constant{} })},
		"fewer sources":  {n: edited(func(c *nav.Config) { c.Sources = []nav.Source{c.Sources[nav.Fix], c.Sources[nav.Wheels]} })},
		"IMU":            {edited(func(c *nav.Config) { c.IMU.GyroNoise = math.Inf(1) }), "Config.IMU"},
		"Origin":         {nav.New(nav.Config{Origin: lie.Vec3{X: nan}}), "Config.Origin"},
		"Calibration":    {edited(func(c *nav.Config) { c.Calibration.FixDelay.Sigma = nan }), "Config.Calibration"},
		"iron":           {edited(func(c *nav.Config) { c.Calibration.IronX.Value = nan }), "Config.Calibration"},
		"Initial":        {nav.New(nav.Config{Initial: &nav.Attitude{RPY: lie.Splat(nan)}}), "Config.Initial"},
		"Parking":        {nav.New(nav.Config{Parking: &nav.Parking{YawSigma: nan}}), "Config.Parking"},
		"PoseFrame":      {nav.New(nav.Config{PoseFrame: &nav.Placement{Point: lie.Splat(nan)}}), "Config.PoseFrame"},
		"PoseDrift":      {nav.New(nav.Config{PoseDrift: nan}), "Config.PoseDrift"},
		"Motion":         {nav.New(nav.Config{Motion: 7}), "Config.Motion is 7"},
		"unknown kind":   {edited(func(c *nav.Config) { c.Sources = append(c.Sources, nav.Source{Kind: 99}) }), "Kind 99"},
		"two barometers": {edited(func(c *nav.Config) { c.Sources = append(c.Sources, nav.Source{Kind: nav.Barometer}) }), "second Barometer"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := shortRun(c.n, nil); got != want {
				t.Errorf("got %+v, want %+v", got, want)
			}
			if c.err == "" {
				check.NoError(t, c.n.Err())
			} else {
				wantError(t, c.n.Err(), c.err)
			}
		})
	}
}

// Programs written for earlier releases may mean these zeros.
func TestDeliberateZerosKeepTheirMeaning(t *testing.T) {
	n := edited(func(c *nav.Config) { c.IMU, c.Calibration = nav.IMUModel{GyroNoise: 1e-3}, nav.Calibration{} })
	shortRun(n, nil)
	learned := n.Learned()
	check.Below(t, "the sigma of a bias that was declared absent", learned.GyroBiasSigma.Norm(), 2e-4)
	if learned.FixDelay != (nav.Constant{}) || learned.MountYaw != (nav.Constant{}) {
		t.Errorf("constants that were held at zero have been learned: %+v", learned.Calibration)
	}
}

func TestZeroAxesAreTheIdentity(t *testing.T) {
	run := func(axes lie.Mat3) nav.Estimate {
		n := nav.New(nav.Config{})
		return shortRun(n, func(s *sample) {
			if !s.hasFix {
				return
			}
			for kind, value := range [...]lie.Vec3{nav.Odometry: {X: s.velocity.Norm()}, nav.Wheels: {X: s.speed}, nav.Heading: {X: s.yaw}} {
				if kind >= int(nav.Odometry) {
					n.Add(nav.Measurement{Source: kind, Time: s.time, Value: value, Covariance: lie.Diag(lie.Splat(4e-4)), Measured: [3]bool{true}, Axes: axes})
				}
			}
		})
	}
	if got, want := run(lie.Mat3{}), run(lie.Identity()); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestZeroFrameIsAtTheFirstFix(t *testing.T) {
	n := nav.New(nav.Config{})
	var first earth.Geodetic
	shortRun(n, func(s *sample) {
		if s.time == 0 {
			first = s.fix
		}
	})
	got, want := n.Estimate(earth.Frame{}, lie.Vec3{}), n.Estimate(first.Frame(), lie.Vec3{})
	check.NearVec(t, "position", got.Position, want.Position, 1e-6)
	check.NearMat(t, "attitude", got.Attitude, want.Attitude, 1e-9)
}

func TestEveryMethodWorksOnTheZeroNavigator(t *testing.T) {
	for i := range reflect.TypeFor[*nav.Navigator]().NumMethod() {
		call := func(n *nav.Navigator) (results []any) {
			method := reflect.ValueOf(n).Method(i)
			var zeros []reflect.Value
			for in := range method.Type().Ins() {
				zeros = append(zeros, reflect.Zero(in))
			}
			for _, result := range method.Call(zeros) {
				results = append(results, result.Interface())
			}
			return results
		}
		if got, want := call(new(nav.Navigator)), call(nav.New(nav.Config{})); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, want %v", reflect.TypeFor[*nav.Navigator]().Method(i).Name, got, want)
		}
	}
	idle := new(nav.Navigator).Estimate(site, lie.Vec3{})
	check.NearVec(t, "the sigmas while idle", idle.Pose.Linear.Diagonal().Sqrt(), lie.Splat(1000), 0)
}
