package migrate

import (
	"fmt"
	"math"
	"slices"
)

// imu chooses the topics of the rates and the acceleration, and returns their inputs.
func (m *migration) imu(imus []*input) (inertial []*input) {
	imus = slices.Clone(imus)
	in := takeFirst(&imus,
		func(in *input) bool { return in.fuses(rates) && in.fuses(accelerations) },
		func(in *input) bool { return in.fuses(rates) },
		func(in *input) bool { return !in.isNamed("heading", "navheading", "compass") },
	)
	if in == nil {
		m.check("No filter in these files fuses an IMU, and this node needs one: set imu.topic, or let cteskf inspect find it.")
		return nil
	}
	m.subscribe("imu.topic", in, ". All of its rates and accelerations are fused")
	inertial = append(inertial, in)
	if !in.fuses(accelerations) {
		if accel := takeFirst(&imus, func(in *input) bool { return in.fuses(accelerations) && !in.fuses(rates) }); accel != nil {
			m.subscribe("imu.accel_topic", accel, "")
			inertial = append(inertial, accel)
		}
	}
	if accel := inertial[len(inertial)-1]; accel.keepsGravity {
		m.check("%s was fused with no gravity taken off, so its driver may remove it. This node needs it left in: use the raw topic.", accel)
	}
	return inertial
}

// heading carries an absolute yaw over, and accounts for the IMUs that are left.
func (m *migration) heading(imus, inertial []*input) {
	imus = slices.Clone(imus)
	isAbsolute := func(in *input) bool { return in.absolute&yaw != 0 }
	// A topic that is there for its yaw alone is the better one, such as two antennas'.
	in := takeFirst(&imus, func(in *input) bool { return isAbsolute(in) && !slices.Contains(inertial, in) }, isAbsolute)
	for _, other := range imus {
		if !slices.Contains(inertial, other) {
			m.lose(other, "the node takes one IMU, and one absolute heading")
		}
	}
	offset, from := m.yawOffset()
	for _, s := range from {
		if angle := m.number(s); math.Abs(angle) > 2*math.Pi {
			m.check("%s is %s, which is over a turn. It is taken as radians, as navsat_transform did: was it meant as degrees?", s.key, decimal(angle))
		}
	}
	if in == nil {
		m.withoutHeading(offset, inertial)
		return
	}
	m.subscribe("heading.topic", in, ", whose yaw was fused as absolute")
	m.check("%s gives the heading. Remove heading.topic unless a compass or two antennas are behind its yaw.", in)
	if offset != 0 {
		// navsat_transform adds all of these to the yaw. So its declination is west positive, unlike magnetometer.declination.
		m.set("heading.offset", decimal(offset), "What navsat_transform added to the yaw: magnetic_declination_radians, yaw_offset, and a datum's third number.", from...)
	}
}

// yawOffset returns the angle from east to the zero of the old stack's yaw, and the settings that add up to it.
func (m *migration) yawOffset() (float64, []*setting) {
	from := []*setting{m.navsat().get("magnetic_declination_radians"), m.navsat().get("yaw_offset")}
	sum := m.oldDatum()[2]
	for _, s := range from {
		sum += m.number(s)
	}
	return math.Remainder(sum, 2*math.Pi), from
}

func (m *migration) withoutHeading(offset float64, inertial []*input) {
	navsat := m.navsat()
	startedFromIMU := navsat != nil && !m.flag(navsat.get("use_odometry_yaw"), false) && !m.hasManualDatum()
	if !startedFromIMU {
		return
	}
	topic := "the IMU's topic"
	if len(inertial) > 0 {
		topic = inertial[0].topic
	}
	cure := "set heading.topic to " + topic
	if offset != 0 {
		cure += fmt.Sprintf(" and heading.offset to %s", decimal(offset))
	}
	m.check("navsat_transform read the IMU's yaw once, and no filter fused it as absolute. Here the heading comes from motion; to have it while parked, %s.", cure)
}
