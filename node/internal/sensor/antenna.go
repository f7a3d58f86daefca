package sensor

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

// misplacedAntenna is in metres, and more than a tape measure misses by.
const misplacedAntenna = 0.2

var (
	antennaX = param.Constant{
		Name: "antenna_x", Unit: "m", Range: 10,
		In:          func(c *nav.Calibration) *nav.Constant { return &c.AntennaX },
		Description: "Error of the antenna's lever arm: how far it lies ahead of where TF says, m. A value of 0 stays until the motion proves it wrong.",
	}
	antennaY = param.Constant{
		Name: "antenna_y", Unit: "m", Range: 10,
		In:          func(c *nav.Calibration) *nav.Constant { return &c.AntennaY },
		Description: "Error of the antenna's lever arm to the left, m.",
	}
)

var wrongLeverArm = &finding.Problem{
	Code:    "wrong-lever-arm",
	Level:   finding.Warning,
	Cause:   "the lever arm from the IMU to its antenna is %.2f m off what TF or the parameters say, which the filter compensates",
	Cure:    "measure the positions of the antenna and the IMU, and correct their transforms, or set SETTING",
	Delay:   5 * time.Second,
	Holds:   finding.WhileRenewed,
	Symptom: true,
}

func (f *fix) checkAntenna(l *nav.Learned) {
	start := &f.set.config.Calibration
	offset := lie.Vec3{X: l.AntennaX.Value - start.AntennaX.Value, Y: l.AntennaY.Value - start.AntennaY.Value}
	if !Proven(nav.Constant{Value: offset.Norm(), Sigma: math.Max(l.AntennaX.Sigma, l.AntennaY.Sigma)}, misplacedAntenna) {
		return
	}
	millimetres := func(metres float64) string { return decimals(metres, 3) }
	f.ReportWith(wrongLeverArm, "gnss_fix.position:="+list(f.Mounting.Pose.Translation.Add(offset), millimetres), offset.Norm())
}
