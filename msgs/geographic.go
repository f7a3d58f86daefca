package msgs

// GeoPoint is geographic_msgs/GeoPoint, in degrees and metres above the ellipsoid.
type GeoPoint struct{ Latitude, Longitude, Altitude float64 }

// Type implements Message.
func (*GeoPoint) Type() string { return "geographic_msgs/msg/GeoPoint" }

func (m *GeoPoint) fields(c codec) codec {
	c.floats(&m.Latitude, &m.Longitude, &m.Altitude)
	return c
}

// GeoPose is geographic_msgs/GeoPose.
type GeoPose struct {
	Position    GeoPoint
	Orientation Quaternion
}

// Type implements Message.
func (*GeoPose) Type() string { return "geographic_msgs/msg/GeoPose" }

func (m *GeoPose) fields(c codec) codec {
	c = m.Position.fields(c)
	c.quaternion(&m.Orientation)
	return c
}

// GeoPoints is the request of robot_localization's FromLLArray.
type GeoPoints struct{ Points []GeoPoint }

// Type implements Message.
func (*GeoPoints) Type() string { return "robot_localization/srv/FromLLArray_Request" }

func (m *GeoPoints) fields(c codec) codec {
	for i := range length(&c, &m.Points, pointSize) {
		c = m.Points[i].fields(c)
	}
	return c
}

// Points is the response of robot_localization's FromLLArray.
type Points struct{ Points []Vector3 }

// Type implements Message.
func (*Points) Type() string { return "robot_localization/srv/FromLLArray_Response" }

func (m *Points) fields(c codec) codec {
	for i := range length(&c, &m.Points, pointSize) {
		c.vector(&m.Points[i])
	}
	return c
}

const pointSize = 24 // bytes
