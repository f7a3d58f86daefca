package autopilot

import "github.com/ct-eskf/ct_eskf/core/lie"

const (
	combinedID = iota
	gpsID
	magnetometerID
	airID
	attitudeID
	globalID
	otherID
)

const utcAtBoot = 1_700_000_000_000_000 // µs

type ulogFile struct{ data []byte }

func newULog() *ulogFile {
	return &ulogFile{record("ULog\x01\x12\x35\x01").u64(5_000_000)}
}

func (u *ulogFile) put(letter byte, body record) {
	u.data = append(record(u.data).u16(len(body)).u8(letter), body...)
}

func (u *ulogFile) subscribe(id int, instance uint8, name string) {
	u.put('A', append(record{instance}.u16(id), name...))
}

func (u *ulogFile) topic(id int, name, fields string) {
	u.put('F', record(name+":"+fields))
	u.subscribe(id, 0, name)
}

func (u *ulogFile) message(id int, fields record) { u.put('D', append(record{}.u16(id), fields...)) }

func (u *ulogFile) parameter(name string, value float32) {
	key := "float " + name
	u.put('P', append(record{uint8(len(key))}, key...).f32(value))
}

const (
	combinedFields = "uint64_t timestamp;float[3] gyro_rad;int32_t accelerometer_timestamp_relative;float[3] accelerometer_m_s2;uint8_t[4] _padding0;"
	gpsFields      = "uint64_t timestamp;uint64_t timestamp_sample;double latitude_deg;double longitude_deg;double altitude_msl_m;" +
		"double altitude_ellipsoid_m;uint64_t time_utc_usec;float s_variance_m_s;float eph;float epv;" +
		"float vel_n_m_s;float vel_e_m_s;float vel_d_m_s;int32_t timestamp_time_relative;uint8_t fix_type;bool vel_ned_valid;"
)

func combined(us int64) record { return at(us).f32(0.1, 0.2, 0.3).i32(0).f32(1, 2, -9.8) }

func gps(us int64, fixType, velocityValid uint8) record {
	return at(us).u64(0).f64(47.5, -8.25, 400, 448).u64(utcAtBoot+us-2000).f32(0.5, 2, 3, 4, 5, 6).i32(-2000).u8(fixType, velocityValid)
}

// imuULog has only an IMU, with count samples at 100 Hz from 1 s on.
func imuULog(count int) *ulogFile {
	u := newULog()
	u.topic(combinedID, "sensor_combined", combinedFields)
	u.imuSamples(1_000_000, count)
	return u
}

func (u *ulogFile) imuSamples(from int64, count int) {
	for i := range int64(count) {
		u.message(combinedID, combined(from+10_000*i))
	}
}

// bank, climb and bearing are the attitude in the written logs, in radians.
const bank, climb, bearing = 0.1, 0.2, 0.5

// currentULog has the layouts of PX4 1.15, with every topic five times a second from 1 s on.
func currentULog(steps int) *ulogFile {
	u := newULog()
	u.put('B', make(record, 48))
	u.parameter("EKF2_GPS_POS_X", 9)
	u.parameter("EKF2_GPS_POS_Y", 0.25)
	u.parameter("EKF2_GPS_POS_Z", -0.5)
	u.parameter("EKF2_IMU_POS_X", 0.25)
	u.topic(combinedID, "sensor_combined", combinedFields)
	u.topic(gpsID, "vehicle_gps_position", gpsFields)
	u.topic(magnetometerID, "vehicle_magnetometer", "uint64_t timestamp;uint64_t timestamp_sample;float[3] magnetometer_ga;")
	u.topic(airID, "vehicle_air_data", "float baro_pressure_pa;uint64_t timestamp;")
	u.topic(attitudeID, "vehicle_attitude", "uint64_t timestamp;float[4] q;")
	u.topic(globalID, "vehicle_global_position", "uint64_t timestamp;double lat;double lon;float alt;bool lat_lon_valid;")
	u.parameter("EKF2_GPS_POS_X", 1)
	q := lie.FromRPY(lie.Vec3{X: bank, Y: climb, Z: bearing}).Quat()
	for i := range int64(steps) {
		us := 1_000_000 + 200_000*i
		u.message(combinedID, combined(us))
		u.message(gpsID, gps(us-50_000, 6, 1))
		u.message(magnetometerID, at(us).u64(us-7000).f32(0.2, 0.1, 0.4))
		u.message(airID, record{}.f32(96000).u64(us))
		u.message(attitudeID, at(us).f32(float32(q.W), float32(q.X), float32(q.Y), float32(q.Z)))
		u.message(globalID, at(us).f64(47.25, -8.5).f32(401).u8(uint8(min(i, 1))))
	}
	return u
}

// oldULog has the layouts of PX4 1.5, with no flags, and a slow magnetometer and barometer within the IMU's topic.
func oldULog() *ulogFile {
	u := newULog()
	u.topic(combinedID, "sensor_combined", "uint64_t timestamp;float[3] gyro_rad;float gyro_integral_dt;int32_t accelerometer_timestamp_relative;"+
		"float[3] accelerometer_m_s2;int32_t magnetometer_timestamp_relative;float[3] magnetometer_ga;int32_t baro_timestamp_relative;float baro_alt_meter;")
	u.topic(gpsID, "vehicle_gps_position", "uint64_t timestamp;int32_t lat;int32_t lon;int32_t alt;int32_t alt_ellipsoid;float eph;uint8_t fix_type;")
	for i := range int32(6) {
		age := -4000 * (i % 3)
		u.message(combinedID, at(1_000_000+4000*int64(i)).f32(0.1, 0.2, 0.3, 0.004).i32(0).f32(1, 2, -9.8).i32(age).f32(0.2, 0.1, 0.4).i32(age).f32(1000))
	}
	u.message(gpsID, at(1_010_000).i32(475_000_000, -82_500_000, 400_000, 448_000).f32(2).u8(3))
	return u
}
