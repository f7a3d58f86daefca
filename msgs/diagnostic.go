package msgs

// KeyValue is diagnostic_msgs/KeyValue.
type KeyValue struct{ Key, Value string }

// DiagnosticStatus is diagnostic_msgs/DiagnosticStatus.
type DiagnosticStatus struct {
	Level                     uint8 // 0 OK, 1 warning, 2 error, 3 stale
	Name, Message, HardwareID string
	Values                    []KeyValue
}

// DiagnosticArray is diagnostic_msgs/DiagnosticArray.
type DiagnosticArray struct {
	Header
	Status []DiagnosticStatus
}

// Type implements Message.
func (*DiagnosticArray) Type() string { return "diagnostic_msgs/msg/DiagnosticArray" }

func (m *DiagnosticArray) fields(c codec) codec {
	c.header(&m.Header)
	for i := range length(&c, &m.Status, 17) {
		s := &m.Status[i]
		integer(&c, &s.Level, 1)
		c.text(&s.Name)
		c.text(&s.Message)
		c.text(&s.HardwareID)
		for k := range length(&c, &s.Values, 8) {
			c.text(&s.Values[k].Key)
			c.text(&s.Values[k].Value)
		}
	}
	return c
}
