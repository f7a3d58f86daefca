package node

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// Finding is something wrong with an input. Each is made once.
type Finding struct {
	Code  string // stable; docs/troubleshooting.md has an entry for each
	Topic string
	Cause string
	Cure  string
}

// String returns the finding as it is logged.
func (f Finding) String() string {
	return fmt.Sprintf("%s: %s; %s [%s]", f.Topic, f.Cause, f.Cure, f.Code)
}

// problem is a kind of finding. Its cause is a format; GROUP in its cure stands for the input's parameter group.
type problem struct{ code, cause, cure string }

var (
	wrongType     = &problem{"wrong-type", "has the type %q, not %s", "set GROUP.topic to the right topic"}
	badBytes      = &problem{"malformed", "a message cannot be decoded (%s)", "such messages are dropped; check the publisher and the recording"}
	notANumber    = &problem{"not-finite", "a message holds NaN, infinity or an impossible value", "such messages are dropped; check the driver if they are many"}
	badTransform  = &problem{"bad-transform", "the transform from %q to %q is invalid and is ignored", "give it two frame names, finite numbers and a unit quaternion"}
	tooManyFrames = &problem{"too-many-frames", "more than the limit of %d static frames, so new ones are ignored", "publish moving frames on /tf"}
	noTransform   = &problem{"no-transform", "no static transform from %q to %q, so the sensor is taken to sit at the former, with its axes", "publish the mounting on /tf_static, or set frames.base"}
	positionReset = &problem{"position-reset", "fixes kept lying %.1f m from the estimate, so the position was reset to them", "if this repeats, check the antenna's view of the sky, and the wheels for slip"}
	realigned     = &problem{"realigned", "the measurements showed the attitude to be %.0f° off, so it was found afresh", "check the IMU's transform and units, and initial.rpy if it is set"}
	keptRejecting = &problem{"rejected", "has disagreed with the other sensors for %.0f s, and is set aside while it does", "check its transform, units and sign; for wheels, look for slip"}
	noMessages    = &problem{"no-messages", "no message yet, and the node is waiting for one", "start the driver, or set GROUP.topic to its topic"}
)

// patience is how long the node waits for something before it says so.
const patience = 3 * time.Second

func (n *Node) reported(in *input, p *problem) bool {
	return slices.ContainsFunc(n.findings, func(f Finding) bool { return f.Code == p.code && f.Topic == in.Topic })
}

// report is the one way in which the node tells of a fault.
func (n *Node) report(in *input, p *problem, details ...any) {
	if n.reported(in, p) {
		return
	}
	f := Finding{p.code, in.Topic, fmt.Sprintf(p.cause, details...), strings.ReplaceAll(p.cure, "GROUP", in.group)}
	n.findings = append(n.findings, f)
	n.log(Warning, f.String())
}

// checkWaiting names the inputs without which there will be no estimate.
func (n *Node) checkWaiting() {
	if n.now-n.started <= patience {
		return
	}
	if n.imu.received == 0 {
		n.report(n.imu.input, noMessages)
	}
	if n.gnss.fix.Name != "" && !slices.ContainsFunc(n.sources, func(in *input) bool { return in.received > 0 }) {
		n.report(n.gnss.fix, noMessages)
	}
}
