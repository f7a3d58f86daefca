package input

// CarryOn has another input's messages stand in for this one's, until its own topic speaks again.
// The status and the findings then name that topic, and the part of its messages that is meant.
func (in *Input) CarryOn(carrier *Input, part string) {
	in.Name, in.Topic = carrier.Name, carrier.Topic
	in.Redirect(carrier.Topic, part)
	in.carriedAs = carrier.Topic + " (" + part + ")"
}

func (in *Input) returnToOwnTopic() {
	in.Name, in.Topic = in.ownName, in.ownTopic
	in.Redirect(in.ownTopic, "")
	in.carriedAs = ""
}

// Carried reports whether its values come in another input's messages. That one answers for their traffic and stamps.
func (in *Input) Carried() bool { return in.carriedAs != "" }

// OwnTopic returns the topic that it listens to, even while it is carried.
func (in *Input) OwnTopic() string { return in.ownTopic }

// Label is its topic, marked so that it differs from its carrier's.
func (in *Input) Label() string {
	if in.Carried() {
		return in.carriedAs
	}
	return in.Topic
}

// TakePart is for a sensor whose values share a message with an earlier one's. The transport hands them over as TOPIC/PART.
func (in *Input) TakePart(part string) {
	in.ownTopic += "/" + part
	in.returnToOwnTopic()
}
