package output

import (
	"github.com/ct-eskf/ct_eskf/core/earth"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/covariance"
)

const (
	covarianceKnown = 3    // NavSatFix's COVARIANCE_TYPE_KNOWN
	shortestPeriod  = 1e-4 // s; stands in until the IMU's is known
)

// publishInENU sends the messages whose axes are those of the place where the vehicle is, and not the map's.
func (p *Publisher) publishInENU(e *nav.Estimate, place earth.Geodetic, anchored, placed bool) {
	sendFix := placed && p.config.Fix.Wanted()
	sendIMU := p.config.IMU.Wanted()
	toENU := lie.Identity()
	if anchored && (sendFix || sendIMU) {
		toENU = place.Frame().Axes.T().Mul(p.config.Datum.Frame().Axes)
	}
	if sendFix {
		p.publishFix(e, toENU)
	}
	if sendIMU {
		p.publishIMU(e, toENU)
	}
}

func (p *Publisher) publishFix(e *nav.Estimate, toENU lie.Mat3) {
	m := &p.fix
	m.Header = msgs.Header{Stamp: msgs.TimeAt(e.Time), FrameID: p.config.Frames.Base}
	m.Status, m.Service = p.config.Sensors.FixStatus()
	m.Latitude = p.estimate.Latitude
	m.Longitude = p.estimate.Longitude
	m.Altitude = p.estimate.Altitude
	m.PositionCovariance = covariance.RowMajor3(toENU.Sandwich(e.Pose.Linear))
	m.PositionCovarianceType = covarianceKnown
	p.config.Fix.Publish(m)
}

func (p *Publisher) publishIMU(e *nav.Estimate, toENU lie.Mat3) {
	toSensor := p.config.Filter.IMUPose().Rotation.T()
	learned := p.config.Filter.Learned()
	rate := 1 / max(p.config.Sensors.IMUPeriod().Seconds(), shortestPeriod)
	readingCovariance := func(noise, biasSigma lie.Vec3) [9]float64 {
		variance := noise.Times(noise).Scale(rate).Add(biasSigma.Times(biasSigma))
		return covariance.RowMajor3(toSensor.Sandwich(lie.Diag(variance)))
	}
	m := &p.imu
	m.Header = msgs.Header{Stamp: msgs.TimeAt(e.Time), FrameID: p.config.Sensors.IMUFrame()}
	m.Orientation = msgs.Quaternion(toENU.Mul(e.Body).Mul(toSensor.T()).Quat())
	m.OrientationCovariance = covariance.RowMajor3(toENU.Sandwich(e.Pose.Angular))
	m.AngularVelocity = msgs.Vector3(toSensor.Apply(e.Reading.Gyro))
	m.AngularVelocityCovariance = readingCovariance(learned.GyroNoise, learned.GyroBiasSigma)
	m.LinearAcceleration = msgs.Vector3(toSensor.Apply(e.Reading.Accel))
	m.LinearAccelerationCovariance = readingCovariance(learned.AccelNoise, learned.AccelBiasSigma)
	p.config.IMU.Publish(m)
}
