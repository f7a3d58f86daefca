package autopilot

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/msgs"
)

func checkIMU(t *testing.T, imu *msgs.Imu) {
	t.Helper()
	nearVector(t, "rate", imu.AngularVelocity, 0.1, -0.2, -0.3)
	nearVector(t, "acceleration", imu.LinearAcceleration, 1, -2, 9.8)
	if imu.FrameID != "base_link" || imu.OrientationCovariance[0] != -1 {
		t.Errorf("the IMU is in %q, with an orientation's variance of %g", imu.FrameID, imu.OrientationCovariance[0])
	}
}

func checkAttitude(t *testing.T, attitude *msgs.QuaternionStamped) {
	t.Helper()
	check.NearVec(t, "roll, pitch and yaw", lie.Quat(attitude.Quaternion).Mat().RPY(), lie.Vec3{X: bank, Y: -climb, Z: math.Pi/2 - bearing}, 2e-4)
}

func TestCurrentULog(t *testing.T) {
	l := opened(t, currentULog(3).data)
	const boot = utcAtBoot * time.Microsecond
	imu := exactly[*msgs.Imu](t, 3, l, imuTopic)[0]
	checkIMU(t, imu)
	sameStamp(t, imu.Header, boot+time.Second)

	fix := exactly[*msgs.NavSatFix](t, 3, l, fixTopic)[0]
	sameStamp(t, fix.Header, boot+950*time.Millisecond)
	nearPlace(t, fix, 47.5, -8.25, 448)
	nearVector(t, "variances", diagonal(fix.PositionCovariance[:], 3), 4, 4, 9)
	velocity := exactly[*msgs.TwistWithCovarianceStamped](t, 3, l, velocityTopic)[0].Twist
	nearVector(t, "velocity", velocity.Linear, 5, 4, -6)
	nearVector(t, "its variances", diagonal(velocity.Covariance[:], 6), 0.25, 0.25, 0.25)
	nearVector(t, "antenna", antennaOf(t, l), 0.75, -0.25, 0.5)

	field := exactly[*msgs.MagneticField](t, 3, l, fieldTopic)[0]
	sameStamp(t, field.Header, boot+993*time.Millisecond)
	nearVector(t, "field", field.Field, 20e-6, -10e-6, -40e-6)
	check.Near(t, "pressure", exactly[*msgs.FluidPressure](t, 3, l, pressureTopic)[0].Pressure, 96000, 0)
	checkAttitude(t, exactly[*msgs.QuaternionStamped](t, 3, l, attitudeTopic)[0])
	nearPlace(t, exactly[*msgs.NavSatFix](t, 2, l, positionTopic)[0], 47.25, -8.5, 449)
}

func TestOldULog(t *testing.T) {
	l := opened(t, oldULog().data)
	checkIMU(t, exactly[*msgs.Imu](t, 6, l, imuTopic)[0])
	fix := exactly[*msgs.NavSatFix](t, 1, l, fixTopic)[0]
	nearPlace(t, fix, 47.5, -8.25, 448)
	nearVector(t, "variances", diagonal(fix.PositionCovariance[:], 3), 4, 4, 16)
	field := exactly[*msgs.MagneticField](t, 2, l, fieldTopic)[1]
	sameStamp(t, field.Header, 1012*time.Millisecond)
	nearVector(t, "field", field.Field, 20e-6, -10e-6, -40e-6)
	check.Near(t, "pressure at 1 km", exactly[*msgs.FluidPressure](t, 2, l, pressureTopic)[0].Pressure, 89875, 1)
	if slices.Contains(l.Topics, allTopics[velocityTopic]) || slices.Contains(l.Topics, allTopics[attitudeTopic]) {
		t.Errorf("topics = %v, with some that were not logged", l.Topics)
	}
}

func TestULogFixTypes(t *testing.T) {
	u := newULog()
	u.topic(gpsID, "vehicle_gps_position", gpsFields)
	for fixType := range uint8(9) {
		u.message(gpsID, gps(1_000_000+200_000*int64(fixType), fixType, fixType%2))
	}
	l := opened(t, u.data)
	var statuses []int8
	for _, fix := range messages[*msgs.NavSatFix](t, l, fixTopic) {
		statuses = append(statuses, fix.Status)
	}
	if want := []int8{-1, -1, -1, 0, 1, 2, 2, -1, -1}; !slices.Equal(statuses, want) {
		t.Errorf("statuses = %v, want %v", statuses, want)
	}
	exactly[*msgs.TwistWithCovarianceStamped](t, 2, l, velocityTopic)
}

func TestULogChoosesItsReceiver(t *testing.T) {
	u := newULog()
	u.put('F', record("sensor_gps:"+gpsFields+"float antenna_offset_x;float antenna_offset_y;float antenna_offset_z;"))
	u.subscribe(7, 1, "sensor_gps")
	u.subscribe(8, 0, "sensor_gps")
	for i := range int64(3) {
		u.message(7, gps(1_000_000+i*200_000, 4, 1).f32(7, 7, 7))
		u.message(8, gps(1_000_000+i*200_000, 3, 1).f32(1, 2, 3))
	}
	l := opened(t, u.data)
	check.Near(t, "instance 0's status", float64(exactly[*msgs.NavSatFix](t, 3, l, fixTopic)[0].Status), 0, 0)
	nearVector(t, "antenna", antennaOf(t, l), 1, -2, -3)

	u.topic(gpsID, "vehicle_gps_position", gpsFields)
	u.message(gpsID, gps(1_500_000, 6, 1))
	exactly[*msgs.NavSatFix](t, 1, opened(t, u.data), fixTopic)
}

func TestULogNestsAndPads(t *testing.T) {
	u := newULog()
	u.put('F', record("sensor_combined:later[2] first;"+combinedFields))
	u.put('F', record("later:uint8_t a;uint8_t[2] _padding0;"))
	u.subscribe(combinedID, 0, "sensor_combined")
	for i, padding := range []int{0, 4, 2, 0} {
		u.message(combinedID, slices.Concat(make(record, 6), combined(1_000_000+int64(i)), make(record, padding)))
	}
	checkIMU(t, exactly[*msgs.Imu](t, 3, opened(t, u.data, "49 bytes within it"), imuTopic)[1])
}

func TestULogPassesOverWhatIsOfNoUse(t *testing.T) {
	u := imuULog(5)
	u.data[7] = 9 // a later version
	u.put('Z', record("of a later version"))
	u.put('S', record{0x2F, 0x73, 0x13, 0x20, 0x25, 0x0C, 0xBB, 0x12})
	u.message(combinedID, at(1_100_000).f32(0, 0, 0).i32(math.MaxInt32).f32(0, 0, 0))
	u.message(combinedID, at(1_110_000).f32(0, float32(math.NaN()), 0).i32(0).f32(0, 0, 0))
	u.imuSamples(1_200_000, 5)
	exactly[*msgs.Imu](t, 10, opened(t, u.data), imuTopic)
}

func TestULogTellsOfDropoutsAndOrphans(t *testing.T) {
	u := imuULog(5)
	u.put('O', record{}.u16(30))
	u.put('O', record{}.u16(12))
	u.topic(otherID, "other", "missing inner;")
	u.message(otherID, at(1))
	opened(t, u.data, "1 records have no format", "flight lacks 42 ms")
}

func TestULogResumesAtAppendedData(t *testing.T) {
	u := newULog()
	u.put('B', record{}.u64(0, 1, 0, 0, 0))
	u.topic(combinedID, "sensor_combined", combinedFields)
	u.imuSamples(1_000_000, 5)
	u.data = u.data[:len(u.data)-9]
	binary.LittleEndian.PutUint64(u.data[16+3+16:], uint64(len(u.data)))
	u.imuSamples(1_100_000, 3)
	exactly[*msgs.Imu](t, 7, opened(t, u.data), imuTopic)
}

func nestedULog(depth int) []byte {
	u := imuULog(1)
	u.put('F', record("level1:uint8_t a;"))
	for i := 2; i <= depth; i++ { // each is subscribed to, so that its depth must be remembered
		u.topic(otherID, fmt.Sprint("level", i), fmt.Sprintf("level%d inner;", i-1))
	}
	return u.data
}

func TestULogRefusals(t *testing.T) {
	opened(t, nestedULog(16))
	refused(t, nestedULog(17), "over the limit of 16")

	u := imuULog(1)
	u.topic(otherID, "loop", "loop inner;")
	refused(t, u.data, "has no end")

	u = imuULog(1)
	u.topic(otherID, "huge", "double[2305843009213693952] values;")
	refused(t, u.data, "over the limit of 65533 bytes")

	for count, fields := range map[int]string{4096: "bool a;", 70: strings.Repeat("bool a;", 9000)} {
		u = imuULog(1)
		for i := range count {
			u.put('F', record(fmt.Sprint("f", i, ":", fields)))
		}
		refused(t, u.data, "over the limit of 4096, or of 4 MiB")
	}

	u = newULog()
	u.put('B', record{}.u64(0, 2, 0, 0, 0))
	refused(t, u.data, "a feature of ULog")
	refused(t, imuULog(0).data, "no timed reading")
}
