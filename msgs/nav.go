package msgs

// Odometry is nav_msgs/Odometry. The pose is in the header's frame, the twist in the child frame.
type Odometry struct {
	Header
	ChildFrameID string
	Pose         PoseWithCovariance
	Twist        TwistWithCovariance
}

// Type implements Message.
func (*Odometry) Type() string { return "nav_msgs/msg/Odometry" }

func (m *Odometry) fields(c codec) codec {
	c.header(&m.Header)
	c.text(&m.ChildFrameID)
	c.pose(&m.Pose)
	c.twist(&m.Twist)
	return c
}
