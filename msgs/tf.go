package msgs

// TransformStamped is geometry_msgs/TransformStamped: the child's pose in the header's frame.
type TransformStamped struct {
	Header
	ChildFrameID string
	Translation  Vector3
	Rotation     Quaternion
}

// TFMessage is tf2_msgs/TFMessage.
type TFMessage struct {
	Transforms []TransformStamped
}

// Type implements Message.
func (*TFMessage) Type() string { return "tf2_msgs/msg/TFMessage" }

func (m *TFMessage) fields(c codec) codec {
	const smallestTransform = 8 + 4 + 4 + 7*8
	for i := range length(&c, &m.Transforms, smallestTransform) {
		t := &m.Transforms[i]
		c.header(&t.Header)
		c.text(&t.ChildFrameID)
		c.vector(&t.Translation)
		c.quaternion(&t.Rotation)
	}
	return c
}
