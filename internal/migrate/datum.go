package migrate

import (
	"fmt"
	"math"
	"strconv"
)

func (m *migration) hasManualDatum() bool { return m.flag(m.navsat().get("wait_for_datum"), false) }

// oldDatum returns the latitude, the longitude and the yaw, or zeros if navsat_transform had none in use.
func (m *migration) oldDatum() (datum [3]float64) {
	s := m.navsat().get("datum")
	if s == nil || !m.hasManualDatum() {
		return datum
	}
	// In ROS 1, the names of two frames may follow.
	items := s.value.Content[:min(len(s.value.Content), len(datum))]
	valid := len(items) >= 2
	for i, item := range items {
		number, ok := asNumber(item)
		datum[i], valid = number, valid && ok
	}
	if !valid {
		m.fail(s, "is not a place; give [latitude, longitude, yaw]")
	}
	return datum
}

func (m *migration) datum() {
	s := m.navsat().get("datum")
	switch wait := m.navsat().get("wait_for_datum"); {
	case !m.hasManualDatum():
		s.drop("navsat_transform ignored it, since wait_for_datum is not true")
	case s == nil:
		wait.drop("the node does not wait; a call of the service datum moves the origin")
		m.check("wait_for_datum has no datum beside it. Here the first fix is the origin until the service datum is called; or set the parameter datum.")
	default:
		old := m.oldDatum()
		m.set("datum", fmt.Sprintf("[%s, %s, 0]", strconv.FormatFloat(old[0], 'f', -1, 64), strconv.FormatFloat(old[1], 'f', -1, 64)),
			"From datum, whose third number was a yaw. In ct_eskf it is the altitude. At 0, z is the height above the ellipsoid, unless planar is true.", s, wait)
	}
	m.checkMapAxes()
}

// checkMapAxes warns of an old map that was not east-north-up, since places that were saved in it will move.
func (m *migration) checkMapAxes() {
	const negligible = 1e-4 // rad
	if m.navsat() == nil {
		return
	}
	followsStart := !m.hasManualDatum() && !m.flag(m.navsat().get("use_odometry_yaw"), false) && m.params.Get("heading.topic") == `""`
	turn, _ := m.yawOffset()
	if followsStart {
		m.check("The old map's x axis lay along the robot's heading at the start. Here it points east.")
	} else if math.Abs(turn) > negligible {
		m.check("The old map's x axis pointed %.2f° anticlockwise from east. Here it points east, so turn saved maps and waypoints by that angle.", degrees(turn))
	}
}
