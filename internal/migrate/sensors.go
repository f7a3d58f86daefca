package migrate

import (
	"slices"
	"strconv"
	"strings"
)

// A parameter file does not say what a topic comes from, so its name must.
var (
	gnssWords      = []string{"gps", "gnss", "navsat", "ublox", "rtk", "fix", "utm"}
	wheelWords     = []string{"wheel", "wheels", "encoder", "encoders"}
	baseWords      = []string{"controller", "diff", "drive"}
	estimatorWords = []string{
		"slam", "amcl", "lidar", "laser", "scan", "rf", "icp", "lio", "loam", "kiss", "dlio", "visual", "vo", "vio", "vins", "vslam",
		"camera", "zed", "realsense", "rtabmap", "flow", "mocap", "vicon", "dvl", "radar", "mavros",
	}
)

// ownOutputs are the node's topics. It would hear itself on an input by one of these names.
var ownOutputs = []string{"odometry/filtered", "odometry/local", "imu/filtered", "gnss/filtered"}

// sensors gives each input its place. Each step takes those that it has placed from the list.
func (m *migration) sensors() {
	inputs := m.inputs()
	if len(m.filters) == 2 {
		for _, in := range take(&inputs, isLocalEstimate) {
			m.lose(in, "it looks like the other filter's output, whose sensors are fused directly here")
		}
	}
	imus := take(&inputs, func(in *input) bool { return in.kind == "imu" })
	inertial := m.imu(imus)
	m.gnss(&inputs)
	m.wheels(&inputs)
	m.pose(&inputs)
	m.extraOdometry(&inputs)
	m.heading(imus, inertial)
	for _, in := range inputs {
		if in.fuses(x | y) {
			m.lose(in, "the node takes one source of poses; make it pose.topic if it is the better one")
		} else {
			m.lose(in, "it gave neither a horizontal position nor a forward speed, and here a topic's axes cannot be picked")
		}
	}
	if m.namespace != "" {
		m.check("The filters ran in %s, and relative topics stay relative: launch with namespace:=%s.", m.namespace, m.namespace[1:])
	}
}

func isLocalEstimate(in *input) bool {
	return in.kind == "odom" && !in.inLocal && (strings.Contains(in.topic, "odometry/filtered") || strings.HasSuffix(in.topic, "odometry/local"))
}

// subscribe sets a topic's parameter from an input.
func (m *migration) subscribe(name string, in *input, why string) {
	m.set(name, strconv.Quote(in.topic), "From "+in.key+why+".", in.settings...)
	m.checkFeedback(in)
}

func (m *migration) checkFeedback(in *input) {
	if slices.ContainsFunc(ownOutputs, func(output string) bool { return m.fullName(output) == m.fullName(in.topic) }) {
		m.check("%s has the name of one of this node's outputs, so it would hear itself: name the driver's own topic instead.", in)
	}
}

// gnss replaces navsat_transform's output by its input, whose name no parameter file has.
func (m *migration) gnss(inputs *[]*input) {
	isPosition := func(in *input) bool { return in.kind == "odom" && in.fuses(x|y) && !in.fuses(velocity) }
	fixes := take(inputs, func(in *input) bool {
		return isPosition(in) && in.isNamed(gnssWords...) || in.kind == "odom" && strings.HasSuffix(in.topic, "odometry/gps")
	})
	if len(fixes) == 0 && m.navsat() != nil {
		isPositionAlone := func(in *input) bool {
			return isPosition(in) && !in.fuses(^(x | y | z)) && !in.isNamed(estimatorWords...)
		}
		if in := takeFirst(inputs, isPositionAlone); in != nil {
			fixes = append(fixes, in)
			m.check("%s is taken for navsat_transform's output, remapped. If it is another sensor, make it pose.topic.", in)
		} else if len(m.filters) > 0 {
			m.check(`No filter seems to fuse navsat_transform's output. The fixes are fused here, unless gnss_fix.topic is "".`)
		}
	}
	if m.hasGNSS = len(fixes) > 0 || m.navsat() != nil; !m.hasGNSS {
		return
	}
	why := "The topic that navsat_transform listens to."
	for _, in := range fixes {
		in.drop("the fixes are fused directly, as absolute positions; see gnss_fix.topic")
		why = "The topic that navsat_transform listens to. The fixes take the place of " + fixes[0].String() + "."
	}
	m.set("gnss_fix.topic", `"gps/fix"`, why)
	m.check("Only the launch file names the receiver's topic: if it remaps gps/fix, put that name in gnss_fix.topic.")
	if receivers := max(len(fixes), len(m.navsats)); receivers > 1 {
		m.check("There are %d receivers, and only one is fused until extra_fix.topics has the others' NavSatFix topics.", receivers)
	}
	if m.navsat() == nil {
		m.check("navsat_transform's parameters were not given, so any datum, declination and yaw offset are missing: migrate its file too.")
	}
	if in := takeFirst(inputs, func(in *input) bool { return in.fuses(vx) && in.isNamed(gnssWords...) }); in != nil {
		m.subscribe("gnss_velocity.topic", in, ", by its name")
		m.check("%s is now read as east, north and up. If it is in the vehicle's axes, move it to extra_odometry.topics.", in)
	}
}

func (m *migration) wheels(inputs *[]*input) {
	mayBeWheels := func(in *input) bool {
		isOther := (in.isNamed(estimatorWords...) || in.isNamed(gnssWords...)) && !in.isNamed(wheelWords...)
		return (in.kind == "odom" || in.kind == "twist") && in.fuses(vx|x) && !isOther
	}
	in := takeFirst(inputs,
		func(in *input) bool { return mayBeWheels(in) && in.isNamed(wheelWords...) },
		func(in *input) bool { return mayBeWheels(in) && in.isNamed(baseWords...) },
		func(in *input) bool { return mayBeWheels(in) && in.fuses(vx) && in.kind == "odom" },
		func(in *input) bool { return mayBeWheels(in) && (in.fuses(vx) || in.inLocal || in.differential) },
	)
	switch {
	case in == nil && len(*inputs) > 0:
		m.set("odometry.topic", `""`, "No input looks like wheel odometry.")
	case in != nil:
		m.subscribe("odometry.topic", in, ", taken for the wheels. Their speed is fused, and not their pose or yaw rate")
		if !in.fuses(vx) {
			m.check("%s gave only its pose, and now gives its twist. If it is not the wheels, make it pose.topic.", in)
		}
	}
}

func (m *migration) pose(inputs *[]*input) {
	in := takeFirst(inputs,
		func(in *input) bool { return in.absolute&(x|y) != 0 },
		func(in *input) bool { return in.kind == "pose" && in.fuses(x|y) },
		func(in *input) bool { return in.fuses(x|y) && !in.differential && !in.fuses(vx) },
	)
	if in == nil {
		return
	}
	m.subscribe("pose.topic", in, ". Every axis is fused, unless its variance is huge")
	if in.absolute&(x|y) == 0 {
		m.set("pose.frame", "own", in.key+" was differential or relative, so only its motion counts.")
	}
}

func (m *migration) extraOdometry(inputs *[]*input) {
	extras := take(inputs, func(in *input) bool { return in.fuses(vx) || in.kind == "odom" && in.fuses(x|y) })
	if len(extras) == 0 {
		return
	}
	var topics, keys []string
	var from []*setting
	for _, in := range extras {
		topics, keys, from = append(topics, strconv.Quote(in.topic)), append(keys, in.key), append(from, in.settings...)
		m.checkFeedback(in)
		if in.absolute&(x|y) != 0 {
			m.check("%s now gives only a velocity, since the node takes one source of poses.", in)
		}
	}
	m.set("extra_odometry.topics", "["+strings.Join(topics, ", ")+"]",
		"From "+strings.Join(keys, ", ")+". The twist is fused, or the difference of the poses if there is none.", from...)
}
