package msgs

// Imu is sensor_msgs/Imu.
type Imu struct {
	Header
	Orientation                  Quaternion
	OrientationCovariance        [9]float64
	AngularVelocity              Vector3 // rad/s
	AngularVelocityCovariance    [9]float64
	LinearAcceleration           Vector3 // m/s², with gravity: about +9.8 upward at rest
	LinearAccelerationCovariance [9]float64
}

// Type implements Message.
func (*Imu) Type() string { return "sensor_msgs/msg/Imu" }

func (m *Imu) fields(c codec) codec {
	c.header(&m.Header)
	c.quaternion(&m.Orientation)
	c.array(m.OrientationCovariance[:])
	c.vector(&m.AngularVelocity)
	c.array(m.AngularVelocityCovariance[:])
	c.vector(&m.LinearAcceleration)
	c.array(m.LinearAccelerationCovariance[:])
	return c
}

// NavSatFix is sensor_msgs/NavSatFix, with its NavSatStatus spelled out.
type NavSatFix struct {
	Header
	Status                        int8 // negative without a fix
	Service                       uint16
	Latitude, Longitude, Altitude float64    // degrees, and m above the ellipsoid
	PositionCovariance            [9]float64 // m², in east, north and up, by rows
	PositionCovarianceType        uint8      // 0 unknown, 1 approximated, 2 diagonal known, 3 known
}

// Type implements Message.
func (*NavSatFix) Type() string { return "sensor_msgs/msg/NavSatFix" }

func (m *NavSatFix) fields(c codec) codec {
	c.header(&m.Header)
	integer(&c, &m.Status, 1)
	integer(&c, &m.Service, 2)
	c.floats(&m.Latitude, &m.Longitude, &m.Altitude)
	c.array(m.PositionCovariance[:])
	integer(&c, &m.PositionCovarianceType, 1)
	return c
}

// MagneticField is sensor_msgs/MagneticField.
type MagneticField struct {
	Header
	Field      Vector3 // T
	Covariance [9]float64
}

// Type implements Message.
func (*MagneticField) Type() string { return "sensor_msgs/msg/MagneticField" }

func (m *MagneticField) fields(c codec) codec {
	c.header(&m.Header)
	c.vector(&m.Field)
	c.array(m.Covariance[:])
	return c
}

// FluidPressure is sensor_msgs/FluidPressure.
type FluidPressure struct {
	Header
	Pressure, Variance float64 // Pa and Pa²
}

// Type implements Message.
func (*FluidPressure) Type() string { return "sensor_msgs/msg/FluidPressure" }

func (m *FluidPressure) fields(c codec) codec {
	c.header(&m.Header)
	c.floats(&m.Pressure, &m.Variance)
	return c
}
