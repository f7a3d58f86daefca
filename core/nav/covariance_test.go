package nav

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
)

// exactly returns the estimate with its covariances brought up to this very sample, and leaves the filter as it was.
func exactly(n *Navigator, frame earth.Frame, lever lie.Vec3) Estimate {
	f := n.filter.bank.Best()
	filter, kept, setting := *f, n.output, n.setting
	defer func() { *f, n.output, n.setting = filter, kept, setting }()
	f.Flush()
	n.outputValid = false
	return n.Estimate(frame, lever)
}

func sigmas(c *Covariance6) (all [6]float64) {
	for i, v := range [...]lie.Vec3{c.Linear.Diagonal(), c.Angular.Diagonal()} {
		all[3*i], all[3*i+1], all[3*i+2] = math.Sqrt(v.X), math.Sqrt(v.Y), math.Sqrt(v.Z)
	}
	return all
}

// A car circles at 5 m/s and 0.3 rad/s, with RTK at 5 Hz and wheels at 10 Hz, and then loses its fixes.
func TestSigmasBetweenTicksAreNearlyThoseOfEverySample(t *testing.T) {
	const speed, rate, period = 5.0, 0.3, 5 * time.Millisecond
	frame, lever, random := earth.Degrees(45, 0, 0).Frame(), lie.Vec3{X: -0.5, Z: -0.3}, rand.New(rand.NewPCG(1, 2))
	noise := func(sigma float64) lie.Vec3 {
		return lie.Vec3{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}.Scale(sigma)
	}
	n := New(Config{
		Sources:     []Source{{Kind: Fix, Toward: Fix.Toward()}, {Kind: Wheels, Toward: Wheels.Toward()}},
		IMU:         IMUModel{GyroBiasSigma: 0.01, AccelBiasSigma: 0.2},
		Calibration: DefaultCalibration(),
	})
	var worst [2][6]float64 // of the pose and the twist, on each axis
	var moved float64
	for i := range 8000 {
		now := time.Second + time.Duration(i)*period
		sin, cos := math.Sincos(rate * now.Seconds())
		if i%40 == 7 && i < 6000 {
			place := lie.Vec3{X: sin, Y: 1 - cos}.Scale(speed / rate).Add(noise(0.02))
			n.Add(Measurement{Time: now, Value: frame.ToECEF(place), Covariance: lie.Diag(lie.Splat(4e-4)), Measured: [3]bool{true, true, true}})
		}
		if i%20 == 13 {
			n.Add(Measurement{Source: 1, Time: now, Value: lie.Vec3{X: speed + noise(0.03).X}, Covariance: lie.Diag(lie.Splat(1e-3)), Measured: [3]bool{true}, Axes: lie.Identity()})
		}
		n.AddIMU(now, ins.Reading{Gyro: noise(0.007).Add(lie.Vec3{Z: rate}), Accel: noise(0.07).Add(lie.Vec3{Y: speed * rate, Z: 9.806})})
		if i < 1000 {
			continue
		}
		got, want := n.Estimate(frame, lever), exactly(n, frame, lever)
		moved = max(moved, got.Position.Sub(want.Position).Norm())
		for k, pair := range [...][2]*Covariance6{{&got.Pose, &want.Pose}, {&got.Twist, &want.Twist}} {
			for axis, sigma := range sigmas(pair[0]) {
				worst[k][axis] = max(worst[k][axis], math.Abs(sigma/sigmas(pair[1])[axis]-1))
			}
		}
	}
	t.Logf("largest shares by which the sigmas differ: %.3f", worst)
	check.Below(t, "position", moved, 0.003)
	check.Below(t, "sigmas of the position and the yaw", max(slices.Max(worst[0][:3]), worst[0][5]), 0.05)
	check.Below(t, "of roll and pitch, which turn with the vehicle", slices.Max(worst[0][3:5]), 0.2)
	check.Below(t, "of the twist", slices.Max(worst[1][:]), 0.15)
}
