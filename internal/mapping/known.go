package mapping

import (
	"path"
	"slices"

	"github.com/ct-eskf/ct_eskf/internal/schema"
)

const (
	pvtPlace    = "latitude=lat in 1e-7 deg, longitude=lon in 1e-7 deg, altitude=height in mm, sigma=h_acc v_acc in mm, "
	pvtVelocity = "enu=vel_e vel_n -vel_d in mm/s, speed_sigma=s_acc in mm/s, "
	pvtStatus   = "status=fix_type flags in ublox, valid=flags, stamp=i_tow in ms"
	ubxStatus   = "status=gps_fix.fix_type carr_soln.status in ublox, valid=gnss_fix_ok -invalid_llh"

	// PX4's timestamp_sample may be 0, to which its bridge then adds the clock's offset.
	px4Stamp  = ", stamp=timestamp in us"
	px4Status = ", status=fix_type in mavlink" + px4Stamp
)

var (
	navPVTs = []string{"NavPVT", "NavPVT7"}
	px4GPS  = []string{"SensorGps", "VehicleGpsPosition"}
)

// known lists the common types by the last part of their names. Where versions differ, the first that fits is taken.
var known = []struct {
	types  []string
	sensor Sensor
	spec   string
}{
	{navPVTs, Fix, pvtPlace + pvtStatus},
	{navPVTs, Velocity, pvtVelocity + pvtStatus},
	{[]string{"UBXNavPVT"}, Fix, pvtPlace + ubxStatus},
	{[]string{"UBXNavPVT"}, Velocity, pvtVelocity + ubxStatus},
	{[]string{"SensorCombined"}, IMU, "gyro=gyro_rad.0 -gyro_rad.1 -gyro_rad.2, accel=accelerometer_m_s2.0 -accelerometer_m_s2.1 -accelerometer_m_s2.2" + px4Stamp},
	{[]string{"SensorGyro"}, IMU, "gyro=x -y -z" + px4Stamp},
	{[]string{"SensorAccel"}, Accelerometer, "accel=x -y -z" + px4Stamp},
	{px4GPS, Fix, "latitude=latitude_deg, longitude=longitude_deg, altitude=altitude_ellipsoid_m altitude_msl_m, sigma=eph epv" + px4Status},
	{px4GPS, Fix, "latitude=lat in 1e-7 deg, longitude=lon in 1e-7 deg, altitude=alt_ellipsoid alt in mm, sigma=eph epv" + px4Status},
	{px4GPS, Velocity, "enu=vel_e_m_s vel_n_m_s -vel_d_m_s, speed_sigma=s_variance_m_s, valid=vel_ned_valid" + px4Status},
	{[]string{"VehicleMagnetometer"}, Magnetometer, "field=magnetometer_ga.0 -magnetometer_ga.1 -magnetometer_ga.2 in gauss" + px4Stamp},
	{[]string{"SensorMag"}, Magnetometer, "field=x -y -z in gauss" + px4Stamp},
	{[]string{"VehicleAirData"}, Barometer, "pressure=baro_pressure_pa" + px4Stamp},
}

// Known returns the Spec that needs no help: that of a common type, or of a standard message inside a wrapper. Otherwise it is nil.
func Known(sensor Sensor, rosType string, layout *schema.Layout) Spec {
	for _, k := range known {
		if k.sensor == sensor && slices.Contains(k.types, path.Base(rosType)) {
			if spec, err := Parse(sensor, k.spec); err == nil && spec.Lacking(layout) == "" {
				return spec
			}
		}
	}
	var within []string
	for _, part := range layout.Parts {
		if sensor.Takes(part.Type) {
			within = append(within, part.Path)
		}
	}
	// Of two, only the user knows which is meant.
	if len(within) != 1 {
		return nil
	}
	return Spec{{Role: Message, Fields: within}}
}
