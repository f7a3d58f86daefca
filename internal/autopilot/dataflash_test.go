package autopilot

import (
	"math"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/msgs"
)

func sunday(year int, month time.Month, day int) time.Duration {
	return time.Duration(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).UnixNano())
}

func TestCurrentDataFlash(t *testing.T) {
	l := opened(t, currentFlash(3).data)
	imu := exactly[*msgs.Imu](t, 3, l, imuTopic)[0]
	checkIMU(t, imu)
	sameStamp(t, imu.Header, sunday(2024, time.February, 4)+(101-18)*time.Second)

	fix := exactly[*msgs.NavSatFix](t, 3, l, fixTopic)[0]
	nearPlace(t, fix, 48.5, -8.25, 448)
	check.Near(t, "status", float64(fix.Status), 2, 0)
	nearVector(t, "variances", diagonal(fix.PositionCovariance[:], 3), 4, 4, 9)
	velocities := exactly[*msgs.TwistWithCovarianceStamped](t, 3, l, velocityTopic)
	nearVector(t, "velocity with no climb", velocities[0].Twist.Linear, 5, math.Sqrt(75), 0)
	nearVector(t, "velocity", velocities[1].Twist.Linear, 5, math.Sqrt(75), -6)
	nearVector(t, "its variances", diagonal(velocities[1].Twist.Covariance[:], 6), 0.25, 0.25, 0.25)
	nearVector(t, "antenna", antennaOf(t, l), 1, -0.25, 0.5)

	nearVector(t, "field", exactly[*msgs.MagneticField](t, 2, l, fieldTopic)[0].Field, 20e-6, -10e-6, -40e-6)
	check.Near(t, "pressure", exactly[*msgs.FluidPressure](t, 3, l, pressureTopic)[0].Pressure, 96000, 0)
	checkAttitude(t, exactly[*msgs.QuaternionStamped](t, 3, l, attitudeTopic)[0])
	nearPlace(t, exactly[*msgs.NavSatFix](t, 3, l, positionTopic)[0], 47.25, -8.5, 449)
}

func TestOldDataFlash(t *testing.T) {
	l := opened(t, oldFlash().data)
	checkIMU(t, exactly[*msgs.Imu](t, 3, l, imuTopic)[0])
	fix := exactly[*msgs.NavSatFix](t, 3, l, fixTopic)[0]
	sameStamp(t, fix.Header, sunday(2015, time.March, 1)+(101-16)*time.Second)
	nearPlace(t, fix, 47.5, -8.25, 400)
	check.Near(t, "type of covariance", float64(fix.PositionCovarianceType), 0, 0)
	nearVector(t, "velocity", exactly[*msgs.TwistWithCovarianceStamped](t, 3, l, velocityTopic)[0].Twist.Linear, 5, math.Sqrt(75), -6)
}

func TestDataFlashHeightOnTheEllipsoid(t *testing.T) {
	f := newFlash()
	f.defineGPS()
	f.define(3, "GPA", 16, "QBe", "TimeUS,I,AEl")
	for i, height := range []int32{math.MinInt32, 44_800, 0} { // the first and last are unknown
		f.fix(1_000_000+int64(i)*200_000, 0, 1)
		f.put("GPA", at(1_000_000+int64(i)*200_000).u8(0).i32(height))
	}
	for _, fix := range exactly[*msgs.NavSatFix](t, 3, opened(t, f.data), fixTopic) {
		nearPlace(t, fix, 47.5, -8.25, 448)
	}
}

func TestDataFlashPassesOverAnUnhealthyIMU(t *testing.T) {
	f := imuFlash(2)
	for i := range int64(10) {
		f.put("IMU", flashIMU(1_100_000+i*10_000, 0, 0))
		f.put("IMU", flashIMU(1_100_000+i*10_000, 1, 1))
		f.put("IMU", flashIMU(1_100_000+i*10_000, 200, 1))
	}
	nearVector(t, "acceleration", exactly[*msgs.Imu](t, 10, opened(t, f.data), imuTopic)[0].LinearAcceleration, 1, -2, 8.8)
}

func TestDataFlashFallsBackOnRawSamples(t *testing.T) {
	f := newFlash()
	f.define(1, "ACC", 32, "QBQfff", "TimeUS,I,SampleUS,AccX,AccY,AccZ")
	f.define(2, "GYR", 32, "QBQfff", "TimeUS,I,SampleUS,GyrX,GyrY,GyrZ")
	f.put("ACC", at(1_005_000).u8(0).u64(1_000_000).f32(1, 2, -9.8))
	for _, us := range []int64{1_000_500, 1_001_000, 1_100_000} { // the last has no acceleration near it
		f.put("GYR", at(us+5000).u8(0).u64(us).f32(0.1, 0.2, 0.3))
	}
	imu := exactly[*msgs.Imu](t, 2, opened(t, f.data), imuTopic)[0]
	checkIMU(t, imu)
	sameStamp(t, imu.Header, 1_000_500*time.Microsecond)
}

func TestDataFlashFormats(t *testing.T) {
	f := imuFlash(3)
	f.define(1, "BARO", 18, "Qf?", "TimeUS,Press,Novel") // the IMU's id, and a letter of a later version
	f.put("BARO", at(1_100_000).f32(96000).u8(0xA3, 0x95, 1))
	f.define(3, "MAG", 18, "Qhhh", "TimeUS,MagX,MagY,MagZ") // a byte too long
	f.put("MAG", at(1_200_000).u16(200).u16(100).u16(400).u8(0))
	f.put("BARO", at(1_200_000).f32(96000).u8(0, 0, 0))
	f.define(2, "DSF", 15, "QI", "TimeUS,Dp")
	f.put("DSF", at(1_200_000).i32(5))
	f.put("DSF", at(1_300_000).i32(7))
	l := opened(t, f.data, "1 records have a format that contradicts", "lacks 7 records")
	exactly[*msgs.Imu](t, 3, l, imuTopic)
	exactly[*msgs.FluidPressure](t, 2, l, pressureTopic)
	exactly[*msgs.MagneticField](t, 0, l, fieldTopic)
}

func TestDataFlashBlendLiesBetweenTheAntennas(t *testing.T) {
	f := currentFlash(0)
	f.fix(1_000_000, 0, 0)
	f.fix(1_000_000, 2, 1)
	nearVector(t, "antenna", antennaOf(t, opened(t, f.data)), 5, -0.125, 0.5)
}
