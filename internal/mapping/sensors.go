package mapping

import (
	"slices"
	"strconv"
	"strings"

	"github.com/ct-eskf/ct_eskf/msgs"
)

// Sensor is an input of the node that can be read from a message of any type.
type Sensor int

// The sensors, in the node's order. An Accelerometer is one on a topic of its own.
const (
	IMU Sensor = iota
	Accelerometer
	Fix
	Velocity
	Wheels
	Magnetometer
	Barometer
	Sensors // their number
)

var sensors = [Sensors]struct {
	prefix, usualTopic string
	needs              [][]Role       // any one of these lists
	further            []Role         // that it may have
	types              []msgs.Message // that the node takes as they are; the first is made from fields
}{
	IMU:           {"imu.", "/imu/data", [][]Role{{Gyro}}, []Role{Accel}, []msgs.Message{new(msgs.Imu)}},
	Accelerometer: {"imu.accel_", "/imu/accel", [][]Role{{Accel}}, nil, []msgs.Message{new(msgs.Imu)}},
	Fix: {
		"gnss_fix.", "/gnss/fix", [][]Role{{Latitude, Longitude}}, []Role{Hemisphere, Altitude, Sigma, Variance, Status},
		[]msgs.Message{new(msgs.NavSatFix), new(msgs.GPSFix)},
	},
	Velocity: {
		"gnss_velocity.", "/gnss/velocity", [][]Role{{ENU}, {Speed, Course}}, []Role{SpeedSigma, Status},
		[]msgs.Message{new(msgs.TwistWithCovarianceStamped), new(msgs.TwistStamped), new(msgs.Vector3Stamped), new(msgs.Odometry)},
	},
	Wheels: {
		"odometry.", "/wheel/odometry", [][]Role{{Speed}}, []Role{YawRate, SpeedSigma},
		[]msgs.Message{new(msgs.Odometry), new(msgs.TwistWithCovarianceStamped), new(msgs.TwistStamped)},
	},
	Magnetometer: {"magnetometer.", "/imu/mag", [][]Role{{Field}}, nil, []msgs.Message{new(msgs.MagneticField)}},
	Barometer:    {"barometer.", "/pressure", [][]Role{{Pressure}}, nil, []msgs.Message{new(msgs.FluidPressure)}},
}

// String returns the first part of its parameters' names.
func (s Sensor) String() string { return strings.TrimRight(sensors[s].prefix, "._") }

// TopicParameter returns the name of the parameter that chooses its topic.
func (s Sensor) TopicParameter() string { return sensors[s].prefix + "topic" }

// FieldsParameter returns the name of the parameter that holds its Spec.
func (s Sensor) FieldsParameter() string { return sensors[s].prefix + "fields" }

// UsualTopic returns the one that it gets from a table.
func (s Sensor) UsualTopic() string { return sensors[s].usualTopic }

// Takes reports whether the node takes a type for it as that is.
func (s Sensor) Takes(rosType string) bool {
	return slices.ContainsFunc(sensors[s].types, func(m msgs.Message) bool { return m.Type() == rosType })
}

func (s Sensor) roles() []Role {
	return slices.Concat(slices.Concat(sensors[s].needs...), sensors[s].further, []Role{Stamp, Valid, Once, Message})
}

// Setting is what the parameters say of one sensor.
type Setting struct {
	Topic string // empty if it is turned off
	Named bool   // the topic is not the default one
	Spec  Spec
}

// Names reports whether the parameter names a topic, in any namespace.
func (s Setting) Names(topic string) bool {
	return s.Named && s.Topic != "" && strings.HasSuffix("/"+strings.TrimPrefix(topic, "/"), "/"+strings.TrimPrefix(s.Topic, "/"))
}

// Settings is what they say of all.
type Settings struct {
	Sensors   [Sensors]Setting
	BaseFrame string // that of a message which names none
}

// Parameters gives the node's parameters in YAML.
type Parameters interface{ Get(name string) string }

// SettingsOf reads and checks the parameters.
func SettingsOf(given, defaults Parameters) (all Settings, err error) {
	text := func(name string) string {
		value, _ := strconv.Unquote(given.Get(name)) // text always comes in quotes
		return value
	}
	all.BaseFrame = text("frames.base")
	for s := range Sensors {
		topic := s.TopicParameter()
		all.Sensors[s] = Setting{Topic: text(topic), Named: given.Get(topic) != defaults.Get(topic)}
		if all.Sensors[s].Spec, err = Parse(s, text(s.FieldsParameter())); err != nil {
			return all, err
		}
	}
	return all, nil
}
