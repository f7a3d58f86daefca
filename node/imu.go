package node

import (
	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/msgs"
)

type imuInput struct {
	*input
	pose transform // in the base frame, as the navigator has been told
}

func (n *Node) onIMU(in *input, message msgs.Message) reason {
	m := message.(*msgs.Imu)
	gyro, accel := lie.Vec3(m.AngularVelocity), lie.Vec3(m.LinearAcceleration)
	if !gyro.Finite() || !accel.Finite() {
		return notFinite
	}
	pose := n.mounting(in, m.FrameID)
	// A transform that comes late gives the samples so far another meaning.
	if !pose.near(n.imu.pose) {
		n.imu.pose = pose
		n.restart()
	}
	if !n.navigator.AddIMU(m.Stamp.SinceEpoch(), ins.Reading{Gyro: pose.rotation.Apply(gyro), Accel: pose.rotation.Apply(accel)}) {
		return outOfOrder
	}
	n.publishEstimate()
	return accepted
}
