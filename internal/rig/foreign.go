package rig

import (
	"iter"
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/internal/check"
	"github.com/ct-eskf/ct_eskf/internal/sim"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// Foreign is a message of a type that the node does not take as it is.
type Foreign struct {
	Topic, Type string
	Arrival     time.Duration
	Data        []byte
}

// OwnIMUFields reads the type own_msgs/msg/Board of AsForeign, whose definition is in test/live/testdata.
const OwnIMUFields = "gyro=gyro.0 -gyro.1 -gyro.2 in deg/s, accel=acc_x -acc_y -acc_z in g"

// AsForeign gives a drive's IMU a type of its own on /board, with other units and axes, and its receiver that of a u-blox on /navpvt.
// The fixes and the velocities must have one rate.
func AsForeign(events iter.Seq[sim.Event]) (all []Foreign) {
	var fix msgs.NavSatFix
	for e := range events {
		out := Foreign{e.Topic, e.Message.Type(), e.Arrival, msgs.Append(nil, e.Message)}
		switch m := e.Message.(type) {
		case *msgs.Imu:
			w, a := m.AngularVelocity, m.LinearAcceleration
			const g = 9.80665
			out.Topic, out.Type = "/board", "own_msgs/msg/Board"
			out.Data = check.CDR(m.Stamp.Sec, m.Stamp.Nanosec, m.FrameID, uint8(7), "ok", uint32(3),
				float32(w.X/sim.Degree), float32(-w.Y/sim.Degree), float32(-w.Z/sim.Degree), a.X/g, -a.Y/g, -a.Z/g)
		case *msgs.NavSatFix:
			fix = *m
			continue
		case *msgs.TwistWithCovarianceStamped:
			out.Topic, out.Type, out.Data = "/navpvt", "ublox_msgs/msg/NavPVT", navPVT(&fix, m)
		}
		all = append(all, out)
	}
	return all
}

func navPVT(fix *msgs.NavSatFix, velocity *msgs.TwistWithCovarianceStamped) []byte {
	const fixOK, rtkFixed, threeD, week = 1, 128, 3, 7 * 24 * time.Hour
	whole := func(value, unit float64) int32 { return int32(math.Round(value / unit)) }
	flags, v, none := uint8(fixOK|rtkFixed), velocity.Twist.Linear, uint8(0)
	if fix.Status < 0 {
		flags = 0
	}
	return check.CDR(uint32(fix.Stamp.SinceEpoch()%week/time.Millisecond), uint16(2023), none, none, none, none, none, none, uint32(0), int32(0),
		uint8(threeD), flags, none, uint8(12), whole(fix.Longitude, 1e-7), whole(fix.Latitude, 1e-7), whole(fix.Altitude, 1e-3), whole(fix.Altitude-48, 1e-3),
		whole(math.Sqrt(fix.PositionCovariance[0]), 1e-3), whole(math.Sqrt(fix.PositionCovariance[8]), 1e-3),
		whole(v.Y, 1e-3), whole(v.X, 1e-3), whole(-v.Z, 1e-3), int32(0), int32(0), whole(math.Sqrt(velocity.Twist.Covariance[0]), 1e-3), uint32(0),
		uint16(0), none, none, none, none, none, none, int32(0), int16(0), uint16(0))
}
