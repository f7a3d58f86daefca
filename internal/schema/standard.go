package schema

import (
	"slices"
	"strings"
)

// layouts gives the fields of each standard message that the node reads or writes, and of those inside them.
var layouts = map[string]string{
	"builtin_interfaces/Time":                  "int32 sec, uint32 nanosec",
	"builtin_interfaces/Duration":              "int32 sec, uint32 nanosec",
	"std_msgs/Header":                          "builtin_interfaces/Time stamp, string frame_id",
	"std_msgs/Bool":                            "bool data",
	"geometry_msgs/Point":                      "float64 x, float64 y, float64 z",
	"geometry_msgs/Vector3":                    "float64 x, float64 y, float64 z",
	"geometry_msgs/Quaternion":                 "float64 x, float64 y, float64 z, float64 w",
	"geometry_msgs/Pose":                       "geometry_msgs/Point position, geometry_msgs/Quaternion orientation",
	"geometry_msgs/PoseWithCovariance":         "geometry_msgs/Pose pose, float64[36] covariance",
	"geometry_msgs/PoseWithCovarianceStamped":  "std_msgs/Header header, geometry_msgs/PoseWithCovariance pose",
	"geometry_msgs/Twist":                      "geometry_msgs/Vector3 linear, geometry_msgs/Vector3 angular",
	"geometry_msgs/TwistWithCovariance":        "geometry_msgs/Twist twist, float64[36] covariance",
	"geometry_msgs/TwistWithCovarianceStamped": "std_msgs/Header header, geometry_msgs/TwistWithCovariance twist",
	"geometry_msgs/TwistStamped":               "std_msgs/Header header, geometry_msgs/Twist twist",
	"geometry_msgs/Transform":                  "geometry_msgs/Vector3 translation, geometry_msgs/Quaternion rotation",
	"geometry_msgs/TransformStamped":           "std_msgs/Header header, string child_frame_id, geometry_msgs/Transform transform",
	"tf2_msgs/TFMessage":                       "geometry_msgs/TransformStamped[] transforms",
	"nav_msgs/Odometry":                        "std_msgs/Header header, string child_frame_id, geometry_msgs/PoseWithCovariance pose, geometry_msgs/TwistWithCovariance twist",
	"diagnostic_msgs/KeyValue":                 "string key, string value",
	"diagnostic_msgs/DiagnosticStatus":         "byte level, string name, string message, string hardware_id, diagnostic_msgs/KeyValue[] values",
	"diagnostic_msgs/DiagnosticArray":          "std_msgs/Header header, diagnostic_msgs/DiagnosticStatus[] status",
	"sensor_msgs/FluidPressure":                "std_msgs/Header header, float64 fluid_pressure, float64 variance",
	"sensor_msgs/MagneticField":                "std_msgs/Header header, geometry_msgs/Vector3 magnetic_field, float64[9] magnetic_field_covariance",
	"geometry_msgs/Vector3Stamped":             "std_msgs/Header header, geometry_msgs/Vector3 vector",
	"geometry_msgs/QuaternionStamped":          "std_msgs/Header header, geometry_msgs/Quaternion quaternion",
	"geometry_msgs/PoseStamped":                "std_msgs/Header header, geometry_msgs/Pose pose",
	"rosgraph_msgs/Clock":                      "builtin_interfaces/Time clock",
	"gps_msgs/GPSStatus": "std_msgs/Header header, uint16 satellites_used, int32[] satellite_used_prn, uint16 satellites_visible, int32[] satellite_visible_prn, int32[] satellite_visible_z, " +
		"int32[] satellite_visible_azimuth, int32[] satellite_visible_snr, int16 status, uint16 motion_source, uint16 orientation_source, uint16 position_source",
	"gps_msgs/GPSFix": "std_msgs/Header header, gps_msgs/GPSStatus status, float64 latitude, float64 longitude, float64 altitude, float64 track, " +
		"float64 speed, float64 climb, float64 pitch, float64 roll, float64 dip, float64 time, " +
		"float64 gdop, float64 pdop, float64 hdop, float64 vdop, float64 tdop, float64 err, " +
		"float64 err_horz, float64 err_vert, float64 err_track, float64 err_speed, float64 err_climb, float64 err_time, " +
		"float64 err_pitch, float64 err_roll, float64 err_dip, float64[9] position_covariance, uint8 position_covariance_type",
	"sensor_msgs/NavSatStatus": "int8 status, uint16 service",
	"sensor_msgs/NavSatFix": "std_msgs/Header header, sensor_msgs/NavSatStatus status, float64 latitude, float64 longitude, float64 altitude, " +
		"float64[9] position_covariance, uint8 position_covariance_type",
	"sensor_msgs/Imu": "std_msgs/Header header, geometry_msgs/Quaternion orientation, float64[9] orientation_covariance, " +
		"geometry_msgs/Vector3 angular_velocity, float64[9] angular_velocity_covariance, " +
		"geometry_msgs/Vector3 linear_acceleration, float64[9] linear_acceleration_covariance",
}

// receiverLayouts are for Humble's .db3 files, which hold no definitions. These follow u-blox's protocol, and so do not change.
var receiverLayouts = map[string]string{
	"ublox_msgs/NavPVT":  navPVT + ", int32 head_veh, int16 mag_dec, uint16 mag_acc",
	"ublox_msgs/NavPVT7": navPVT,
	"ublox_ubx_msgs/UBXNavPVT": "std_msgs/Header header, uint32 itow, uint16 year, uint8[5] month_to_second, bool[4] valid, uint32 t_acc, int32 nano, " +
		"GpsFix gps_fix, bool gnss_fix_ok, bool diff_soln, uint8 psm, bool head_veh_valid, CarrSoln carr_soln, bool[3] confirmed, uint8 num_sv, " +
		pvtSolution + ", bool invalid_llh, int32 head_veh, int16 mag_dec, uint16 mag_acc",
	"ublox_ubx_msgs/GpsFix":   "uint8 fix_type",
	"ublox_ubx_msgs/CarrSoln": "uint8 status",
}

const (
	pvtSolution = "int32 lon, int32 lat, int32 height, int32 h_msl, uint32 h_acc, uint32 v_acc, int32 vel_n, int32 vel_e, int32 vel_d, " +
		"int32 g_speed, int32 heading, uint32 s_acc, uint32 head_acc, uint16 p_dop"
	navPVT = "uint32 i_tow, uint16 year, uint8[5] month_to_second, uint8 valid, uint32 t_acc, int32 nano, uint8 fix_type, uint8 flags, uint8 flags2, " +
		"uint8 num_sv, " + pvtSolution + ", uint8[6] reserved"
)

func builtIn(name string, ros1 bool) (text string, known bool) {
	layout, known := layouts[name]
	if !known {
		layout, known = receiverLayouts[name]
	}
	if ros1 && name == headerType {
		layout = "uint32 seq, " + layout
	}
	return strings.ReplaceAll(layout, ", ", "\n"), known
}

// Standard returns a standard type's definition in MCAP's ros2msg encoding: its fields, then those of each type within.
func Standard(rosType string) (text string, known bool) {
	names := []string{shortName(rosType)}
	var all strings.Builder
	for i := 0; i < len(names); i++ {
		layout, known := layouts[names[i]]
		if !known {
			return "", false
		}
		if i > 0 {
			all.WriteString(strings.Repeat("=", 80) + "\nMSG: " + names[i] + "\n")
		}
		for field := range strings.SplitSeq(layout, ", ") {
			all.WriteString(field + "\n")
			if inner := field[:strings.IndexAny(field, "[ ")]; strings.Contains(inner, "/") && !slices.Contains(names, inner) {
				names = append(names, inner)
			}
		}
	}
	return all.String(), true
}
