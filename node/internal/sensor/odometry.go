package sensor

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/msgs"
	"github.com/ct-eskf/ct_eskf/node/internal/frames"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

const wheelGroup = "odometry"

var (
	wheelDelay = delayConstant(wheelGroup,
		func(c *nav.Calibration) *nav.Constant { return &c.WheelDelay }, 1.2,
		"Time offset of the wheel odometry against the IMU, s; positive if it is stamped late.")
	wheelScale = param.Constant{
		Name:        "wheel_scale",
		In:          func(c *nav.Calibration) *nav.Constant { return &c.WheelScale },
		Range:       0.5,
		Far:         0.12,
		Description: "Scale factor of the wheels: at 1.02 they report 2 % more than the true speed.",
	}
)

// wheelParams is the odometry of the wheels that carry the vehicle.
type wheelParams struct {
	commonParams
	meaning twistMeaning
}

func (p *wheelParams) rows() []param.Row {
	m := &p.meaning
	return append(
		p.aidingRows(wheelGroup, aidingDefaults{
			topic: "wheel/odometry", topicText: "Topic of the wheel odometry.",
			sigma: "0.1", sigmaText: velocitySigmaText,
		}),
		p.positionRow(wheelGroup, "its frame"),
		p.rpyRow(wheelGroup),
		param.Fixed("odometry.scale", param.Number(&m.scale, -mostScale, mostScale), "1",
			"Factor that converts the speed to m/s; negative for wheels that count backwards."),
		param.Fixed("odometry.yaw_rate_scale", param.Number(&m.yawRateScale, -mostScale, mostScale), "1",
			"Factor that converts the yaw rate to rad/s, positive in a left turn."),
		param.Fixed("odometry.axes", param.Axes(&m.axes, param.BodyDirections), param.BodyDirections.Usual(),
			"Where the x, y and z of its speed point."),
		param.Fixed("odometry.twist_frame", param.Choice(&m.frame, childFrame, parentFrame), childFrame,
			"`parent` is for a twist given in `header.frame_id`, not `child_frame_id`. The message's orientation then rotates it."),
		fieldsRow("odometry.fields", &p.Fields, "speed=left right in mm/s"),
	)
}

func (p *wheelParams) check() error { return notZero("odometry.scale", p.meaning.scale) }

func (*wheelParams) constants() []param.Constant { return []param.Constant{wheelDelay, wheelScale} }

func (p *wheelParams) open(set *Set) {
	wheels := &bodyVelocity{exactZeros: true, meaning: p.meaning.resolved()}
	wheels.assign = func(name, value string) string { return wheelGroup + "." + name + ":=" + value }
	wheels.Sensor = set.add(&p.commonParams, Traits{
		Group:     wheelGroup,
		Timeout:   usualTimeout,
		Delay:     wheelDelay.In,
		need:      input.Optional,
		measures:  nav.Wheels,
		hasFields: true,
		Advice:    Advice{Rejected: "look for wheels that slip or spin, or a robot that is being carried"},
		diagnose:  wheels.diagnose,
	}, wheels.handleWheels, bodyVelocityMessages()...)
	wheels.checked = set.wiring.addOdometry(wheels.Sensor)
}

func (b *bodyVelocity) handleWheels(message msgs.Message) input.Reason {
	if m, hasPose := message.(*msgs.Odometry); hasPose {
		q := m.Pose.Orientation
		if pose := (lie.Vec3{X: m.Pose.Position.X, Y: m.Pose.Position.Y, Z: 2 * math.Atan2(q.Z, q.W)}); pose.Norm() < frames.Farthest {
			b.filter.AddWheelPose(b.time, pose)
		}
	}
	return b.handle(message)
}
