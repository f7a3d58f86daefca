package node

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
)

const (
	diagnosticOK uint8 = iota
	diagnosticWarning
	diagnosticError
)

// publishDiagnostics gives a status for the filter, and one for each input that is a sensor or has a finding.
func (n *Node) publishDiagnostics() {
	if !n.wanted(&n.out.diagnostics) {
		return
	}
	status, name := n.Status(), strings.TrimPrefix(n.options.Name, "/")
	filter := msgs.DiagnosticStatus{Name: name + ": filter", HardwareID: name, Message: status.State, Values: []msgs.KeyValue{
		{Key: "state", Value: status.State}, {Key: "estimates", Value: strconv.Itoa(status.Estimates)}, {Key: "resets", Value: strconv.Itoa(status.Resets)},
	}}
	if phase := n.navigator.Phase(); phase == nav.Idle || phase == nav.DeadReckoning && n.gnss.fix.received > 0 {
		filter.Level = diagnosticWarning
	}
	for _, q := range status.Learned {
		filter.Values = append(filter.Values, msgs.KeyValue{Key: q.Name, Value: q.String()})
	}
	all := []msgs.DiagnosticStatus{filter}
	for _, in := range n.inputs {
		if d := n.diagnose(in); in.Name != "" && len(d.Values) > 0 {
			d.Name, d.HardwareID = name+": "+in.Topic, name
			all = append(all, d)
		}
	}
	n.publish(&n.out.diagnostics, &msgs.DiagnosticArray{Header: msgs.Header{Stamp: msgs.TimeAt(n.clock.now)}, Status: all})
}

func (n *Node) diagnose(in *input) (d msgs.DiagnosticStatus) {
	add := func(key, value string) { d.Values = append(d.Values, msgs.KeyValue{Key: key, Value: value}) }
	d.Message = "ok"
	if in.inputParams != nil {
		s := in.status()
		add("rate (Hz)", fmt.Sprintf("%.1f", s.Rate))
		add("delay (s)", fmt.Sprintf("%.3f", s.Age))
		add("received", strconv.Itoa(s.Received))
		add("used", strconv.Itoa(s.Used))
		for _, why := range slices.Sorted(maps.Keys(s.Rejected)) {
			add("rejected: "+why, strconv.Itoa(s.Rejected[why]))
		}
		if in.received == 0 {
			d.Message = "no messages"
		}
	}
	for _, f := range n.findings {
		if f.Topic == in.Topic {
			add(f.Code, f.Cause+"; "+f.Cure)
		}
	}
	for _, f := range n.about(in) {
		d.Level, d.Message = diagnosticWarning, f.Cause+"; "+f.Cure
	}
	if in == n.imu.input && n.clock.elapsed >= patience && (in.received == 0 || n.silence(in) > 0 || n.imu.window.noGravity) {
		d.Level = diagnosticError
	}
	return d
}

// stillHolds lets the level of a fault that has passed return to OK. The finding stays among the values.
func (n *Node) stillHolds(in *input, f *Finding) bool {
	const shownFor = time.Minute
	switch f.Code {
	case noMessages.code:
		return in.received == 0 && (in != n.gnss.fix || !n.aided())
	case unusable.code, incompleteIMU.code, stuckStamps.code, statusNeverSet.code, accelerationInG.code, gravityMissing.code, accelerationTooLarge.code:
		return in.used <= f.used+1 // the sample that was being judged may still count
	case silent.code:
		return n.silence(in) > 0
	case noTransform.code:
		return !in.mount.found
	case noExternalOdom.code:
		return n.tf.external.count == 0
	case keptRejecting.code, clockOffset.code:
		if in == n.imu.input {
			return !slices.ContainsFunc(n.sources, func(s *input) bool { return s.used > 0 && s.fit.verdict == nav.Used })
		}
		return in.fit.verdict != nav.Used
	case imuGap.code, timeWentBack.code, positionReset.code, realigned.code, brokeDown.code, notANumber.code, badBytes.code, badPose.code:
		return n.clock.elapsed-f.last < shownFor
	}
	return true
}
