package migrate

import "regexp"

// reasons says why each of robot_localization's parameters is not carried over. The first match counts.
var reasons = []struct {
	keys *regexp.Regexp
	why  string
}{
	{keys(`\w+\d_config`), "used only to tell what each topic is for; here an axis is left out by a huge variance in the message"},
	{keys(`\w+\d_(differential|relative)`), "used only to tell whether a pose or a yaw is absolute"},
	{keys(`\w+\d_(queue_size|nodelay)|qos_overrides\..*`), "the node chooses its own queues and QoS"},
	{keys(`\w+\d_\w*rejection_threshold`), "every input has a gate, and recovers from a run of rejections"},
	{keys(`\w+\d_pose_use_child_frame`), "a message's child_frame_id always counts"},
	{keys(`imu\d+_remove_gravitational_acceleration|gravitational_acceleration`), "gravity must be in the IMU's data, and comes from a model of the Earth"},
	{keys(`(dynamic_)?process_noise_covariance`), "the IMU drives the prediction, and its noise is measured from its data"},
	{keys(`initial_state|initial_estimate_covariance`), "the node aligns itself; initial.rpy or the service set_pose can give a start"},
	{keys(`use_control|stamped_control|control_(timeout|config)|(ac|de)celeration_(limits|gains)`), "the IMU drives the prediction, so commands are not used"},
	{keys(`alpha|kappa|beta`), "they tune a UKF's sigma points, and this filter has none"},
	{keys(`smooth_lagged_data|history_length`), "late measurements are always fused at their own time, up to 2 s back"},
	{keys(`sensor_timeout|predict_to_current_time|permit_corrected_publication`), "each estimate has the stamp of its IMU sample"},
	{keys(`reset_on_time_jump|print_diagnostics`), "always on"},
	{keys(`debug|debug_out_file`), "record a bag, and run cteskf inspect on it"},
	{keys(`world_frame`), "both are published: odometry/filtered in the map, and odometry/local in odom"},
	{keys(`base_link_frame_output`), "the outputs bear the name of frames.base"},
	{keys(`tf_prefix`), "write any prefix into frames.map, frames.odom and frames.base"},
	{keys(`transform_timeout`), "mountings come from /tf_static, and no lookup waits"},
	{keys(`publish_acceleration`), "imu/filtered has the acceleration less its bias, with gravity in it"},
	{keys(`disabled_at_startup`), "the node runs from its start; the service reset starts it afresh"},
	{keys(`frequency|delay`), "each fix is fused as it comes"},
	{keys(`magnetic_declination_radians|yaw_offset`), "the map points east without them; they matter only to a heading.topic, as heading.offset"},
	{keys(`use_odometry_yaw`), "the heading comes from motion, or from heading.topic"},
	{keys(`wait_for_datum`), "the first good fix is the origin, unless datum is set"},
	{keys(`zero_altitude`), "the altitude is always fused; planar flattens the output"},
	{keys(`use_local_cartesian`), "the map is always a tangent plane, and not a UTM grid"},
	{keys(`publish_filtered_gps`), "gnss/filtered is published while someone subscribes"},
	{keys(`broadcast_(utm|cartesian)_transform_as_parent_frame_?`), "utm is always the map's child"},
	{keys(`broadcast_(utm|cartesian)_transform|transform_time_offset|use_sim_time`), "off, which is ct_eskf's default too"},
}

func keys(pattern string) *regexp.Regexp { return regexp.MustCompile(`^(` + pattern + `)$`) }

func (s *setting) whyDropped() string {
	if s.dropped != "" {
		return s.dropped
	}
	for _, r := range reasons {
		if r.keys.MatchString(s.key) {
			return r.why
		}
	}
	return "not known as a parameter of this node of robot_localization; check its spelling"
}
