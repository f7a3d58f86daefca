package sim

import (
	"math"
	"math/rand/v2"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// The topics of a drive.
const (
	IMUTopic      = "/imu/data"
	FixTopic      = "/gnss/fix"
	DopplerTopic  = "/gnss/velocity"
	WheelsTopic   = "/wheel/odometry"
	StaticTFTopic = "/tf_static"
)

// noise is one sensor's own random stream, so that adding a sensor leaves the others as they were.
type noise struct{ *rand.Rand }

func (d *Drive) noise(stream uint64) noise { return noise{rand.New(rand.NewPCG(d.Seed, stream))} }

func (n noise) vec(sigma float64) lie.Vec3 {
	return lie.Vec3{X: n.NormFloat64(), Y: n.NormFloat64(), Z: n.NormFloat64()}.Scale(sigma)
}

// sensor returns the message for an instant, without its stamp.
type sensor func(t float64) msgs.Stamped

// Biases returns the IMU's true biases at the start, in its own axes.
func (d *Drive) Biases() (gyro, accel lie.Vec3) {
	random := d.noise(0)
	return random.vec(d.IMU.GyroBias), random.vec(d.IMU.AccelBias)
}

func (d *Drive) imu() sensor {
	random, rootRate := d.noise(1), math.Sqrt(d.IMU.Rate)
	gyroBias, accelBias := d.Biases()
	mounting := lie.FromRPY(d.IMU.Misalignment).Mul(lie.FromRPY(d.IMU.Mounting))
	return func(t float64) msgs.Stamped {
		truth := d.Truth(t)
		position, velocity := truth.Point(d.IMU.Lever)
		toECEF := truth.Attitude.Mul(mounting)
		rate := mounting.ApplyT(truth.TurnRate).Add(toECEF.ApplyT(earth.Spin()))
		force := toECEF.ApplyT(d.Frame.Axes.Apply(d.path.acceleration(t, d.IMU.Lever)).
			Add(earth.Spin().Cross(velocity).Scale(2)).Sub(earth.Gravity(position)))

		shake := rootRate * math.Hypot(1, d.IMU.Vibration*min(velocity.Norm(), 1))
		m := &msgs.Imu{
			Header:                msgs.Header{FrameID: "imu_link"},
			Orientation:           msgs.Quaternion{W: 1},
			OrientationCovariance: [9]float64{-1},
			AngularVelocity:       msgs.Vector3(rate.Add(gyroBias).Add(random.vec(d.IMU.GyroNoise * shake))),
			LinearAcceleration:    msgs.Vector3(force.Add(accelBias).Add(random.vec(d.IMU.AccelNoise * shake))),
		}
		gyroBias = gyroBias.Add(random.vec(d.IMU.GyroBiasWalk / rootRate))
		accelBias = accelBias.Add(random.vec(d.IMU.AccelBiasWalk / rootRate))
		return m
	}
}

func (d *Drive) fix() sensor {
	random, sigma := d.noise(2), lie.Vec3{X: d.Fix.Horizontal, Y: d.Fix.Horizontal, Z: d.Fix.Vertical}
	return func(t float64) msgs.Stamped {
		antenna, _ := d.Truth(t).Point(d.Antenna)
		m := &msgs.NavSatFix{
			Header:                 msgs.Header{FrameID: "gnss_link"},
			Service:                1,
			PositionCovariance:     [9]float64{0: sigma.X * sigma.X, 4: sigma.Y * sigma.Y, 8: sigma.Z * sigma.Z},
			PositionCovarianceType: 2,
		}
		place(m, earth.FromECEF(antenna), random.vec(1).Times(sigma))
		return m
	}
}

// place puts a fix at an ENU offset from a point.
func place(m *msgs.NavSatFix, from earth.Geodetic, offset lie.Vec3) {
	g := earth.FromECEF(from.Frame().ToECEF(offset))
	m.Latitude, m.Longitude = g.Degrees()
	m.Altitude = g.Altitude
}

func (d *Drive) doppler() sensor {
	random, variance := d.noise(3), d.Doppler.Sigma*d.Doppler.Sigma
	return func(t float64) msgs.Stamped {
		antenna, velocity := d.Truth(t).Point(d.Antenna)
		enu := earth.FromECEF(antenna).Frame().Axes.ApplyT(velocity)
		return &msgs.TwistWithCovarianceStamped{
			Header: msgs.Header{FrameID: "gnss_link"},
			Twist: msgs.TwistWithCovariance{
				Linear:     msgs.Vector3(enu.Add(random.vec(d.Doppler.Sigma))),
				Covariance: [36]float64{0: variance, 7: variance, 14: variance, 21: -1},
			},
		}
	}
}

func (d *Drive) wheels() sensor {
	random := d.noise(4)
	return func(t float64) msgs.Stamped {
		now := d.path.motion(t)
		velocity := now.attitude.ApplyT(now.velocity).Scale(1 + d.Wheels.ScaleError).Add(random.vec(d.Wheels.Sigma))
		if !d.Wheels.ThreeAxis {
			velocity.Y, velocity.Z = 0, 0
		}
		m := &msgs.Odometry{Header: msgs.Header{FrameID: "odom"}, ChildFrameID: "base_link"}
		m.Pose.Orientation.W = 1
		m.Twist.Linear = msgs.Vector3(velocity)
		if d.Wheels.YawRateSigma > 0 {
			m.Twist.Angular.Z = now.rate.Z + d.Wheels.YawRateSigma*random.NormFloat64()
		}
		return m
	}
}

func (d *Drive) mountings() *msgs.TFMessage {
	base := msgs.Header{Stamp: msgs.TimeAt(Epoch), FrameID: "base_link"}
	return &msgs.TFMessage{Transforms: []msgs.TransformStamped{
		{Header: base, ChildFrameID: "imu_link", Translation: msgs.Vector3(d.IMU.Lever), Rotation: msgs.Quaternion(lie.FromRPY(d.IMU.Mounting).Quat())},
		{Header: base, ChildFrameID: "gnss_link", Translation: msgs.Vector3(d.Antenna), Rotation: msgs.Quaternion{W: 1}},
	}}
}
