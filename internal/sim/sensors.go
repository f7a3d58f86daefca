package sim

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// The topics of a drive.
const (
	IMUTopic       = "/imu/data"
	FixTopic       = "/gnss/fix"
	SecondFixTopic = "/gnss2/fix"
	DopplerTopic   = "/gnss/velocity"
	WheelsTopic    = "/wheel/odometry"
	CompassTopic   = "/heading"
	LidarTopic     = "/lidar/odometry"
	PoseTopic      = "/slam/pose"
	FieldTopic     = "/imu/mag"
	PressureTopic  = "/pressure"
	StaticTFTopic  = "/tf_static"
)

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
		turnRate, acceleration := d.course.inertial(t, 1/d.IMU.Rate, d.IMU.Lever)
		rate := mounting.ApplyT(turnRate).Add(toECEF.ApplyT(earth.Spin()))
		force := toECEF.ApplyT(d.Frame.Axes.Apply(acceleration).
			Add(earth.Spin().Cross(velocity).Scale(2)).Sub(earth.Gravity(position)))

		shake := rootRate * math.Hypot(1, d.IMU.Vibration*min(velocity.Norm(), 1))
		m := &msgs.Imu{
			Header:                msgs.Header{FrameID: "imu_link"},
			Orientation:           msgs.Quaternion{W: 1},
			OrientationCovariance: [9]float64{-1},
			AngularVelocity:       msgs.Vector3(rate.Add(rate.Times(d.IMU.ScaleError)).Add(gyroBias).Add(random.vec(d.IMU.GyroNoise * shake))),
			LinearAcceleration:    msgs.Vector3(force.Add(accelBias).Add(random.vec(d.IMU.AccelNoise * shake))),
		}
		gyroBias = gyroBias.Add(random.vec(d.IMU.GyroBiasWalk / rootRate))
		accelBias = accelBias.Add(random.vec(d.IMU.AccelBiasWalk / rootRate))
		return m
	}
}

// fix is a receiver whose antenna lies at a lever arm. Its errors take three streams of noise.
func (d *Drive) fix(receiver *Fix, lever lie.Vec3, frame string, streams [3]uint64) sensor {
	random, sigma := d.noise(streams[0]), lie.Vec3{X: receiver.Horizontal, Y: receiver.Horizontal, Z: receiver.Vertical}
	wander, float := d.wander(streams[1], receiver.Wander, receiver.Rate), d.wander(streams[2], receiver.Float.Wander, receiver.Rate)
	smooth := lowPass(d.ReceiverLag, receiver.Rate)
	antenna := lowPassed(d.ReceiverLag, func(t float64) lie.Vec3 {
		position, _ := d.Truth(t).Point(lever)
		return position
	})
	return func(t float64) msgs.Stamped {
		slow, slowSigma := wander(), receiver.Wander.Sigma
		if floating, f := float(), receiver.Float; math.Mod(t, f.Every) > f.Every-f.Length {
			slow = slow.Add(floating)
			slowSigma = math.Hypot(slowSigma, f.Sigma)
		}
		horizontal := receiver.Claim.variance(sigma.X*sigma.X + slowSigma*slowSigma)
		vertical := receiver.Claim.variance(sigma.Z*sigma.Z + 4*slowSigma*slowSigma)
		m := &msgs.NavSatFix{
			Header:                 msgs.Header{FrameID: frame},
			Service:                1,
			PositionCovariance:     [9]float64{0: horizontal, 4: horizontal, 8: vertical},
			PositionCovarianceType: 2,
		}
		place(m, earth.FromECEF(antenna(t)), smooth(random.vec(1).Times(sigma).Add(slow.Times(lie.Vec3{X: 1, Y: 1, Z: 2}))))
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
	random, wander := d.noise(3), d.wander(7, d.Doppler.Wander, d.Doppler.Rate)
	variance := d.Doppler.Claim.variance(d.Doppler.Sigma*d.Doppler.Sigma + d.Doppler.Wander.Sigma*d.Doppler.Wander.Sigma)
	smoothWhite, smoothSlow := lowPass(d.ReceiverLag, d.Doppler.Rate), lowPass(d.ReceiverLag, d.Doppler.Rate)
	enu := lowPassed(d.ReceiverLag, func(t float64) lie.Vec3 {
		antenna, velocity := d.Truth(t).Point(d.Antenna)
		return earth.FromECEF(antenna).Frame().Axes.ApplyT(velocity)
	})
	return func(t float64) msgs.Stamped {
		return &msgs.TwistWithCovarianceStamped{
			Header: msgs.Header{FrameID: "gnss_link"},
			Twist: msgs.TwistWithCovariance{
				Linear:     msgs.Vector3(enu(t).Add(smoothWhite(random.vec(d.Doppler.Sigma))).Add(smoothSlow(wander()))),
				Covariance: [36]float64{0: variance, 7: variance, 14: variance, 21: -1},
			},
		}
	}
}

func (d *Drive) wheels() sensor {
	random, slip := d.noise(4), d.wander(8, d.Wheels.Slip, d.Wheels.Rate)
	return func(t float64) msgs.Stamped {
		now := d.course.rolling(t)
		velocity := now.velocity.Scale(1 + d.Wheels.ScaleError + slip().X).Add(random.vec(d.Wheels.Sigma))
		if !d.Wheels.ThreeAxis {
			velocity.Y = 0
		}
		if !d.Wheels.ThreeAxis || d.Motion != nil {
			velocity.Z = 0
		}
		m := &msgs.Odometry{Header: msgs.Header{FrameID: "odom"}, ChildFrameID: "base_link"}
		m.Pose.Orientation.W = 1
		m.Twist.Linear = msgs.Vector3(velocity)
		if d.Wheels.YawRateSigma > 0 {
			m.Twist.Angular.Z = now.yawRate + d.Wheels.YawRateSigma*random.NormFloat64()
		}
		if now.resting && (d.Wheels.Encoders || d.Wheels.Residue != 0) {
			m.Twist = d.Wheels.atRest()
		}
		return m
	}
}

func (w *Wheels) atRest() (twist msgs.TwistWithCovariance) {
	twist.Linear.X = w.Residue
	if w.YawRateSigma > 0 {
		twist.Angular.Z = w.Residue
	}
	return twist
}

// wheelsStart puts the wheels in step with those of a Motion, so that at 20 Hz none of its twists is blended.
func (d *Drive) wheelsStart() float64 {
	if d.Motion == nil {
		return 0
	}
	return float64(d.Motion.firstTwist) * rowSpacing
}

func (d *Drive) compass() sensor {
	random, wander := d.noise(9), d.wander(10, d.Compass.Wander, d.Compass.Rate)
	variance := d.Compass.Sigma*d.Compass.Sigma + d.Compass.Wander.Sigma*d.Compass.Wander.Sigma
	return func(t float64) msgs.Stamped {
		yaw := d.course.motion(t).attitude.RPY().Z + d.Compass.Sigma*random.NormFloat64() + wander().X
		return &msgs.Imu{
			Header:                msgs.Header{FrameID: "base_link"},
			Orientation:           msgs.Quaternion(lie.FromRPY(lie.Vec3{Z: yaw}).Quat()),
			OrientationCovariance: [9]float64{8: variance},
		}
	}
}

func (d *Drive) lidar() sensor {
	random, scale := d.noise(11), d.wander(12, d.Lidar.Scale, d.Lidar.Rate)
	return func(t float64) msgs.Stamped {
		now := d.course.motion(t)
		velocity := now.attitude.ApplyT(now.velocity).Scale(1 + scale().X).Add(random.vec(d.Lidar.Sigma))
		return &msgs.TwistStamped{Header: msgs.Header{FrameID: "base_link"}, Linear: msgs.Vector3(velocity)}
	}
}

func (d *Drive) mountings() *msgs.TFMessage {
	base := msgs.Header{Stamp: msgs.TimeAt(Epoch), FrameID: "base_link"}
	m := &msgs.TFMessage{Transforms: []msgs.TransformStamped{
		{Header: base, ChildFrameID: "imu_link", Translation: msgs.Vector3(d.IMU.Lever), Rotation: msgs.Quaternion(lie.FromRPY(d.IMU.Mounting).Quat())},
		{Header: base, ChildFrameID: "gnss_link", Translation: msgs.Vector3(d.Antenna), Rotation: msgs.Quaternion{W: 1}},
	}}
	if d.SecondFix.Rate > 0 {
		second := msgs.TransformStamped{Header: base, ChildFrameID: "gnss2_link", Translation: msgs.Vector3(d.SecondAntenna), Rotation: msgs.Quaternion{W: 1}}
		m.Transforms = append(m.Transforms, second)
	}
	return m
}
