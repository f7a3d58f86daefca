package autopilot

import (
	"github.com/ct-eskf/ct_eskf/internal/autopilot/reading"
	"github.com/ct-eskf/ct_eskf/internal/bag"
	"github.com/ct-eskf/ct_eskf/msgs"
)

// The topics of the autopilot's own estimate, which is a reference and no sensor.
const (
	AttitudeTopic = "/autopilot/attitude"
	PositionTopic = "/autopilot/fix"
)

const (
	bodyFrame    = "base_link"
	antennaFrame = "gnss"
	earthFrame   = "map"
)

type topic int

const (
	imuTopic topic = iota
	fixTopic
	velocityTopic
	fieldTopic
	pressureTopic
	attitudeTopic
	positionTopic
	transformsTopic
	topicCount
)

var allTopics = [topicCount]bag.Topic{
	imuTopic:        {Name: "/imu/data", Type: new(msgs.Imu).Type()},
	fixTopic:        {Name: "/gnss/fix", Type: new(msgs.NavSatFix).Type()},
	velocityTopic:   {Name: "/gnss/velocity", Type: new(msgs.TwistWithCovarianceStamped).Type()},
	fieldTopic:      {Name: "/imu/mag", Type: new(msgs.MagneticField).Type()},
	pressureTopic:   {Name: "/pressure", Type: new(msgs.FluidPressure).Type()},
	attitudeTopic:   {Name: AttitudeTopic, Type: new(msgs.QuaternionStamped).Type()},
	positionTopic:   {Name: PositionTopic, Type: new(msgs.NavSatFix).Type()},
	transformsTopic: {Name: "/tf_static", Type: new(msgs.TFMessage).Type()},
}

var topicOf = [reading.Kinds]topic{
	reading.IMU: imuTopic, reading.GNSS: fixTopic, reading.Field: fieldTopic,
	reading.Pressure: pressureTopic, reading.Attitude: attitudeTopic, reading.Estimate: positionTopic,
}
