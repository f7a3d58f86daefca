package sensor

import (
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

const wheelGroup = "odometry"

var (
	wheelDelay = delayConstant(wheelGroup,
		func(c *nav.Calibration) *nav.Constant { return &c.WheelDelay },
		"The same for the wheels, s.")
	wheelScale = param.Constant{
		Name:        "wheel_scale",
		In:          func(c *nav.Calibration) *nav.Constant { return &c.WheelScale },
		Range:       0.5,
		Description: "Speed that the wheels report over the true speed.",
	}
)

// wheelParams is the odometry of the wheels that carry the vehicle.
type wheelParams struct{ commonParams }

func (p *wheelParams) rows() []param.Row {
	return p.aidingRows(wheelGroup, aidingDefaults{
		topic: "wheel/odometry", topicText: "Topic of the wheel odometry.",
		sigma: "0.1", sigmaText: velocitySigmaText,
	})
}

func (*wheelParams) constants() []param.Constant { return []param.Constant{wheelDelay, wheelScale} }

func (p *wheelParams) open(set *Set) {
	wheels := &bodyVelocity{exactZeros: true}
	wheels.Sensor = set.add(&p.commonParams, Traits{
		Group:    wheelGroup,
		Timeout:  usualTimeout,
		Delay:    wheelDelay.In,
		need:     input.Optional,
		measures: nav.Wheels,
	}, wheels.handle, bodyVelocityMessages()...)
}
