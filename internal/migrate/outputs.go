package migrate

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// mainOf returns the main filter's setting, and drops the other filter's where that differs.
// The rest of the list is those that agree.
func (m *migration) mainOf(key string) (*setting, []*setting) {
	main := m.main().get(key)
	return main, slices.DeleteFunc(m.each(key), func(s *setting) bool {
		differs := main == nil || s.value.Value != main.value.Value
		if differs {
			s.drop("one node serves for both filters, and follows the one in the map")
		}
		return differs
	})
}

func (m *migration) output() {
	if s, all := m.mainOf("two_d_mode"); s != nil {
		flat := m.flag(s, false)
		if flat {
			all = append(all, m.navsat().get("zero_altitude"))
		}
		m.set("planar", strconv.FormatBool(flat), "From two_d_mode. It flattens only the output; the filter is always 3D.", all...)
	}
	if s, all := m.mainOf("frequency"); s != nil {
		m.set("output_rate", decimal(m.number(s)), "From frequency. At 0, there is an estimate for each IMU sample.", all...)
	}
	if s := cmp.Or(m.main().get("use_sim_time"), m.navsat().get("use_sim_time")); m.flag(s, false) {
		m.set("use_sim_time", "true", "From use_sim_time. Remove it on a real robot.", append(m.each("use_sim_time"), m.navsat().get("use_sim_time"))...)
	}
	if m.global == nil && m.local != nil {
		m.check("The filter's odometry/filtered was in odom. Here that pose is on odometry/local, and odometry/filtered is in the map.")
	}
}

func (m *migration) frames() {
	for _, frame := range []struct{ old, name string }{{"map_frame", "frames.map"}, {"odom_frame", "frames.odom"}, {"base_link_frame", "frames.base"}} {
		s, all := m.mainOf(frame.old)
		if s != nil {
			m.set(frame.name, strconv.Quote(strings.TrimPrefix(m.name(s, ""), "/")), "From "+frame.old+".", all...)
		}
		if usual := strings.TrimSuffix(frame.old, "_frame"); len(m.filters) == 2 && m.local.word(frame.old, usual) != m.global.word(frame.old, usual) {
			m.check("The two filters differ in %s. %s follows the one in the map.", frame.old, frame.name)
		}
	}
	if f := m.global; f != nil && f.word("world_frame", "") != f.word("map_frame", "map") {
		m.fail(f.get("world_frame"), "is neither the map_frame nor the odom_frame; give it the name of one of them")
	}
	if s := m.main().get("base_link_frame_output"); s != nil && m.name(s, "") != m.main().word("base_link_frame", "base_link") {
		m.check("The outputs were labelled %s, by base_link_frame_output. Here they bear the name of frames.base.", s.value.Value)
	}
}

func (m *migration) transforms() {
	switch s := m.global.get("publish_tf"); {
	case s != nil:
		m.set("tf.map_to_odom", strconv.FormatBool(m.flag(s, true)), "From publish_tf of the filter in the map.", s)
	case m.global == nil && !m.hasGNSS:
		m.set("tf.map_to_odom", "false", "No filter was in the map, so that transform is left to AMCL or SLAM. With GNSS, remove this line.")
	}
	if s := m.local.get("publish_tf"); s != nil {
		publisher := "external"
		if m.flag(s, true) {
			publisher = "auto"
		}
		m.set("tf.odom_to_base", publisher, "From publish_tf of the filter in odom.", s)
	}
	if s, all := m.mainOf("transform_time_offset"); m.number(s) != 0 {
		m.set("tf.time_offset", decimal(m.number(s)), "From transform_time_offset.", all...)
	}
	m.utm()
}

func (m *migration) utm() {
	navsat := m.navsat()
	from := []*setting{navsat.get("broadcast_utm_transform"), navsat.get("broadcast_cartesian_transform")}
	if !m.flag(from[0], false) && !m.flag(from[1], false) {
		return
	}
	if m.flag(navsat.get("use_local_cartesian"), false) {
		for _, s := range from {
			s.drop("with use_local_cartesian it gave the frame local_enu, which is the map here")
		}
		return
	}
	m.set("tf.map_to_utm", "true", "From broadcast_utm_transform, or broadcast_cartesian_transform.", from...)
	if m.flag(navsat.get("broadcast_utm_transform_as_parent_frame"), false) || m.flag(navsat.get("broadcast_cartesian_transform_as_parent_frame"), false) {
		m.check("utm was the map's parent, and is its child here. Lookups between the two give the same.")
	}
}
