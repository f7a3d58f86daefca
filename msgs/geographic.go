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
