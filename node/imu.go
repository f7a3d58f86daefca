package node

import (
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// Beyond any IMU's range, in any of the units that drivers use.
const highestRate, highestAcceleration = 5e3, 5e4

type imuInput struct {
	*input
	pose   transform // in the base frame, as the navigator has been told
	clock  imuClock
	held   ins.Reading // of the sample whose stamp awaits a second opinion
	window imuWindow
}

func (n *Node) onIMU(in *input, message msgs.Message) reason {
	m := message.(*msgs.Imu)
	gyro, accel := lie.Vec3(m.AngularVelocity).Scale(n.params.gyroScale), lie.Vec3(m.LinearAcceleration).Scale(n.params.accelScale)
	switch {
	case !(gyro.Norm() < highestRate && accel.Norm() < highestAcceleration):
		return notFinite
	// Some drivers write −1 for "unknown", so it means "absent" only beside values of zero.
	case m.AngularVelocityCovariance[0] < 0 && gyro == lie.Vec3{}, accel == lie.Vec3{}:
		n.report(in, incompleteIMU)
		return noInformation
	}
	pose := n.mounting(in, m.FrameID)
	// A transform that comes late gives the samples so far another meaning.
	if !pose.near(n.imu.pose) {
		n.endRun()
		n.imu.pose, n.imu.window, n.local.started = pose, imuWindow{}, false
		n.begin(n.start)
	}
	reading := ins.Reading{Gyro: pose.rotation.Apply(gyro), Accel: pose.rotation.Apply(accel)}
	if !n.plausible(reading) {
		return implausible
	}
	return n.sequence(in, reading)
}

// sequence acts on the clock's judgement of a sample's stamp.
func (n *Node) sequence(in *input, reading ins.Reading) reason {
	c := &n.imu.clock
	before, suspect, suspects := c.last, c.suspect, c.suspects
	verdict := c.judge(in.time)
	if suspects > 0 && verdict != afterGap {
		in.tally(outOfOrder, 1)
	}
	switch verdict {
	case suspicious:
		n.imu.held = reading
		return pending
	case behind:
		return outOfOrder
	case wentBack:
		n.report(in, timeWentBack, (before - in.time).Seconds())
		n.restart(n.configuredStart())
	case afterGap:
		if gap := suspect - before; gap > notableGap {
			n.report(in, imuGap, gap.Seconds())
		}
		in.tally(n.step(c.smooth(suspect), n.imu.held), 1)
	}
	return n.step(c.smooth(in.time), reading)
}

const notableGap = 400 * time.Millisecond

func (n *Node) step(t time.Duration, reading ins.Reading) reason {
	if !n.navigator.AddIMU(t, reading) {
		return outOfOrder
	}
	n.publishEstimate()
	return accepted
}
