package input

// UseMessagesOf has another input's messages substitute for this one's, until its own topic publishes again.
// The status and the findings then name that topic, and the part of its messages that is meant.
func (in *Input) UseMessagesOf(carrier *Input, part string) {
	in.Name, in.Topic = carrier.Name, carrier.Topic
	in.Redirect(carrier.Topic, part)
	in.embeddedAs = carrier.Topic + " (" + part + ")"
}

func (in *Input) returnToOwnTopic() {
	in.Name, in.Topic = in.ownName, in.ownTopic
	in.Redirect(in.ownTopic, "")
	in.embeddedAs = ""
}

// Embedded reports whether its values come in another input's messages. That one answers for their traffic and stamps.
func (in *Input) Embedded() bool { return in.embeddedAs != "" }

// OwnTopic returns the topic that it listens to, even while it is embedded.
func (in *Input) OwnTopic() string { return in.ownTopic }

// Label is its topic, marked so that it differs from its carrier's.
func (in *Input) Label() string {
	if in.Embedded() {
		return in.embeddedAs
	}
	return in.Topic
}

// TakePart is for a sensor whose values share a message with an earlier one's. The transport hands them over as TOPIC/PART.
func (in *Input) TakePart(part string) {
	in.ownTopic += "/" + part
	in.returnToOwnTopic()
}
