package replay

import (
	"slices"

	"github.com/ct-eskf/ct_eskf/node"
)

// warnOfNoHeading makes a warning of the node's note that the vehicle has moved without finding its heading.
// A live node can wait for more of the drive, and a recording has no more.
func (j Job) warnOfNoHeading(status *node.Status) {
	for i := range status.Findings {
		if f := &status.Findings[i]; f.Code == "no-heading" && f.Level == node.Info && !f.Cleared {
			f.Level = node.Warning
			if j.Log != nil {
				j.Log(f.Level, f.String())
			}
		}
	}
}

// missingReceiver returns a warning if no fix and no pose has come, since the node only notes that.
func missingReceiver(status *node.Status) []node.Finding {
	places := func(in node.InputStatus) bool {
		return in.Received > 0 && slices.Contains([]string{"gnss_fix", "extra_fix", "pose"}, in.Name)
	}
	topic := "/gnss/fix"
	if at := slices.IndexFunc(status.Inputs, func(in node.InputStatus) bool { return in.Name == "gnss_fix" }); at >= 0 {
		topic = status.Inputs[at].Topic
	}
	if slices.ContainsFunc(status.Inputs, places) {
		return nil
	}
	return []node.Finding{{
		Code: "no-gnss", Level: node.Warning, Topic: topic,
		Cause: "the recording holds no GNSS fix, so the track is not georeferenced, and the receiver could not be checked",
		Cure:  "if the robot has a receiver, check its driver, and record its topic",
	}}
}
