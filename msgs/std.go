package msgs

import "time"

// Time is builtin_interfaces/Time.
type Time struct {
	Sec     int32
	Nanosec uint32
}

// TimeAt returns the time that lies d after the epoch of ROS time.
func TimeAt(d time.Duration) Time {
	sec, rest := d/time.Second, d%time.Second
	if rest < 0 {
		sec, rest = sec-1, rest+time.Second
	}
	return Time{int32(sec), uint32(rest)}
}

// SinceEpoch inverts TimeAt.
func (t Time) SinceEpoch() time.Duration {
	return time.Duration(t.Sec)*time.Second + time.Duration(t.Nanosec)
}

// Header is std_msgs/Header.
type Header struct {
	Stamp   Time
	FrameID string
}

func (c *codec) header(h *Header) {
	if c.ros1 {
		c.next(4, 4) // seq, which ROS 2 dropped
	}
	integer(c, &h.Stamp.Sec, 4)
	integer(c, &h.Stamp.Nanosec, 4)
	c.text(&h.FrameID)
}

// Stamped is a message with a header.
type Stamped interface {
	Message
	Head() *Header
}

// Head returns h, and so gives a Stamped message access to the header that it embeds.
func (h *Header) Head() *Header { return h }

// New returns an empty message of the named ROS type, or nil for a type that this package lacks.
func New(rosType string) Message {
	for _, m := range []Message{
		new(Imu), new(NavSatFix), new(Odometry), new(TFMessage),
		new(TwistStamped), new(TwistWithCovarianceStamped), new(Vector3Stamped),
		new(QuaternionStamped), new(PoseWithCovarianceStamped), new(DiagnosticArray), new(Clock), new(ParameterEvent),
		new(PoseStamped), new(MagneticField), new(FluidPressure),
		new(GPSFix), new(Bool),
	} {
		if m.Type() == rosType {
			return m
		}
	}
	return nil
}

// Clock is rosgraph_msgs/Clock.
type Clock struct{ Clock Time }

// Type implements Message.
func (*Clock) Type() string { return "rosgraph_msgs/msg/Clock" }

func (m *Clock) fields(c codec) codec {
	integer(&c, &m.Clock.Sec, 4)
	integer(&c, &m.Clock.Nanosec, 4)
	return c
}

// Empty is std_msgs/Empty.
type Empty struct{}

// Type implements Message.
func (*Empty) Type() string { return "std_msgs/msg/Empty" }

func (*Empty) fields(c codec) codec {
	integer(&c, new(uint8), 1) // DDS has no empty structures
	return c
}

// Bool is std_msgs/Bool.
type Bool struct{ Data bool }

// Type implements Message.
func (*Bool) Type() string { return "std_msgs/msg/Bool" }

func (m *Bool) fields(c codec) codec {
	c.flag(&m.Data)
	return c
}
