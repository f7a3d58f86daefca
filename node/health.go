package node

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
)

// How long the node waits before it speaks.
const (
	patience      = 3 * time.Second
	longRejection = 10 * time.Second
	longSilence   = 10 * time.Second
	longOutage    = 90 * time.Second // of GNSS, whose short ones are no fault
	imuSilence    = time.Second
)

// checkHealth looks once a second for the faults that no single message shows.
func (n *Node) checkHealth() {
	// A player or a simulator takes some seconds to start, and its sensors start with it.
	c := &n.clock
	if n.params.useSimTime && n.imu.received == 0 && !n.aided() && c.latest-c.first < longSilence {
		c.awaited = c.elapsed
	}
	if c.elapsed-c.awaited < patience {
		return
	}
	for _, in := range n.inputs {
		if in.Name != "" {
			n.checkTraffic(in)
		}
	}
	for _, in := range n.sources {
		n.checkFit(in)
	}
	if n.navigator.Phase() != nav.Idle {
		n.checkLearned()
	}
	n.checkExternalOdom()
}

func (n *Node) checkTraffic(in *input) {
	switch optedIn := in.group == "heading" || in.group == "extra_odometry" || in.Name == "/clock"; {
	case in.received == 0 && (in == n.imu.input || optedIn || in == n.gnss.fix && !n.aided()):
		n.report(in, noMessages)
	case in.inputParams == nil:
	case in.received == 0:
		n.report(in, notHeard)
	case n.silence(in) > 0 && !n.reported(in, silent):
		n.report(in, silent, n.silence(in).Seconds())
	case in.used == 0 && n.clock.elapsed > longOutage/3 && in.rejected[string(noFix)]+in.rejected[string(noInformation)] == in.received && len(n.about(in)) == 0:
		n.report(in, unusable, in.received, strings.Join(slices.Sorted(maps.Keys(in.rejected)), ", "))
	}
}

func (n *Node) aided() bool {
	return slices.ContainsFunc(n.sources, func(in *input) bool { return in.received > 0 })
}

// silence returns how long a sensor has been silent, or zero if that is no longer than it may be.
func (n *Node) silence(in *input) time.Duration {
	allowed := longSilence
	if in == n.imu.input {
		allowed = imuSilence
	} else if in.model.Kind == nav.Fix || in.model.Kind == nav.GroundVelocity {
		allowed = longOutage
	}
	if silence := n.clock.elapsed - in.traffic.heard; silence > allowed && in.received > 0 {
		return silence
	}
	return 0
}

// about returns the warnings that hold on an input.
func (n *Node) about(in *input) (findings []Finding) {
	for _, f := range n.findings {
		if f.Topic == in.Topic && f.Level == Warning && n.stillHolds(in, &f) {
			findings = append(findings, f)
		}
	}
	return findings
}

func (n *Node) checkFit(in *input) {
	const fewest, outlierShare = 3, 0.05
	lasted, outliers := in.traffic.heard-in.fit.since, in.rejected[string(verdictReasons[nav.Outlier])]
	imuRuns := n.imu.used > 0 && n.clock.elapsed-n.imu.traffic.heard < imuSilence && !n.imu.window.noGravity && n.imu.repeats == 0
	switch {
	case in.fit.streak < fewest || in.repeats > 0:
	case in.fit.verdict == nav.TooOld || in.fit.verdict == nav.TooNew:
		if lasted > 2*time.Second && imuRuns {
			n.reportClockOffset(in)
		}
	case in.fit.verdict == nav.Outlier && in.model.Kind != nav.Fix && lasted > longRejection && !n.reported(in, keptRejecting):
		n.report(in, keptRejecting, longRejection.Seconds())
	case outliers > 50 && float64(outliers) > outlierShare*float64(in.received) && !n.reported(in, manyOutliers):
		n.report(in, manyOutliers, 100*outlierShare)
	}
}

// reportClockOffset blames the clock that is further from the time of arrival, if the other is near it.
func (n *Node) reportClockOffset(in *input) {
	blamed, other := in, n.imu.input
	if math.Abs(in.traffic.age) < 1 && math.Abs(other.traffic.age) > math.Abs(in.traffic.age) {
		blamed, other = other, blamed
	}
	if offset := other.traffic.age - blamed.traffic.age; math.Abs(offset) > 1 && !n.reported(blamed, clockOffset) {
		n.reportWith(blamed, clockOffset, fmt.Sprintf("%s.time_offset:=%.2f", blamed.group, blamed.timeOffset-offset), offset, other.Topic)
	}
}

// checkLearned names what has been learned to be far from nominal.
func (n *Node) checkLearned() {
	const delay, angle, gyroBias, accelBias = 0.15, 3 * math.Pi / 180, math.Pi / 180, 0.18
	l, imu := n.navigator.Learned(), n.imu.input
	beyond := func(c nav.Constant, limit float64) bool {
		return math.Abs(c.Value) > limit && c.Sigma > 0 && c.Sigma < limit/10
	}
	for i, c := range []nav.Constant{l.FixDelay, l.GroundVelocityDelay, l.WheelDelay} {
		if in := n.sources[i]; beyond(c, delay) && !n.reported(in, largeDelay) {
			n.report(in, largeDelay, math.Abs(c.Value), map[bool]string{true: "later", false: "earlier"}[c.Value > 0])
		}
	}
	if (beyond(l.MountPitch, angle) || beyond(l.MountYaw, angle)) && !n.reported(imu, misaligned) {
		n.report(imu, misaligned, l.MountPitch.Value*180/math.Pi, l.MountYaw.Value*180/math.Pi)
	}
	switch {
	case n.reported(imu, largeBias):
	case l.GyroBias.Norm() > gyroBias && l.GyroBiasSigma.Norm() < gyroBias/10:
		n.report(imu, largeBias, fmt.Sprintf("%.1f°/s", l.GyroBias.Norm()*180/math.Pi))
	case beyond(nav.Constant{Value: l.AccelBias.Z, Sigma: l.AccelBiasSigma.Z}, accelBias):
		n.report(imu, largeBias, fmt.Sprintf("%.2f m/s² along gravity", l.AccelBias.Z))
	}
}

func (n *Node) checkResets() {
	const notableJump = 2.0 // m; a smaller reset is part of following RTK
	reset := n.navigator.LastReset()
	if reset.Count <= n.start.resets {
		return
	}
	n.start.resets = reset.Count
	n.out.resets++
	switch {
	case reset.Cause == nav.Diverged:
		n.report(n.imu.input, realigned, reset.Size*180/math.Pi)
	case reset.Cause == nav.Moved && reset.Size > notableJump:
		n.report(n.gnss.fix, positionReset, reset.Size)
	}
}
