package replay

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ct-eskf/ct_eskf/internal/reference"
	"github.com/ct-eskf/ct_eskf/node"
)

// caveats lists the signs that the job's reference is not independent, or not of what it is taken for.
func (j Job) caveats(run *record) (all []string) {
	r := j.Reference
	if r.HasPositions() && r.Subject() == reference.Antenna && len(run.fixes) == 0 {
		all = append(all, "the antenna's lever arm is unknown without a fix, so base_link was scored")
	}
	if r.IsTopic {
		return append(all, j.topicCaveats(run.status)...)
	}
	if strings.HasPrefix(strings.Join(r.Header, ","), poseColumns) {
		all = append(all, "it has the header that cteskf writes; if cteskf wrote it, it shares the filter's errors and these figures mean little")
	}
	return all
}

func (j Job) topicCaveats(status node.Status) (all []string) {
	r := j.Reference
	isReference := func(e node.Endpoint) bool { return e.Topic == absolute(r.Name) }
	if slices.ContainsFunc(j.Subscriptions(), isReference) {
		all = append(all, "the filter fuses this topic, so these figures show agreement and not accuracy")
	}
	if slices.ContainsFunc(node.New(j.Params, node.Options{Name: j.Name}).Publications(), isReference) {
		all = append(all, "the node publishes this topic; if it was recorded from the node, it shares the filter's errors and these figures mean little")
	}
	expect := func(got, want string) {
		got = strings.TrimPrefix(got, "/")
		if got != "" && want != "" && got != want {
			all = append(all, fmt.Sprintf("its frame %.60q is taken to be the same as %q; no transform is applied", got, want))
		}
	}
	tracked := j.frame("frames.base")
	if r.Subject() == reference.Antenna {
		tracked = antennaFrame(status)
	}
	if r.InMap {
		expect(r.Frame, j.frame("frames.map"))
		expect(r.Child, tracked)
	} else {
		expect(r.Frame, tracked)
	}
	return all
}

func (j Job) frame(parameter string) string { return strings.Trim(j.Params.Get(parameter), `"`) }

func antennaFrame(status node.Status) string {
	for _, in := range status.Inputs {
		if in.Name == "gnss_fix" {
			return in.Frame
		}
	}
	return ""
}
