package sensor

import (
	"fmt"
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/lie"
	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/param"
)

// Each is about the default sigma at the start, or more.
const (
	largeMountAngle = 3 * math.Pi / 180 // rad
	largeGyroBias   = math.Pi / 180     // rad/s
	largeAccelBias  = 0.18              // m/s²
)

var (
	misaligned = &finding.Problem{
		Code:    "misaligned",
		Level:   finding.Info,
		Cause:   "is rotated %.1f° in pitch and %.1f° in yaw from what TF says, which the filter compensates",
		Cure:    "correct its transform",
		Holds:   finding.WhileRenewed,
		Symptom: true,
	}
	largeBias = &finding.Problem{
		Code:    "large-bias",
		Level:   finding.Info,
		Cause:   "has a bias of %s, which the filter compensates",
		Cure:    "calibrate it",
		Holds:   finding.WhileRenewed,
		Symptom: true,
	}
	largeGyroBiasAtStart = largeBias.Cured("calibrate it, or set SETTING for a quicker start")
	realigned            = &finding.Problem{
		Code:    "realigned",
		Level:   finding.Warning,
		Cause:   "the innovations stayed large, so the filter aligned again; its attitude was %.0f° off",
		Cure:    "check the IMU's transform and units, and any heading or initial.rpy that is given",
		Symptom: true,
		Holds:   finding.ForAMinute,
	}
)

// checkLearned names what the filter has found to be far from nominal in the IMU.
func (i *imu) checkLearned(l *nav.Learned) {
	i.checkFaults()
	named := i.Reported(misaligned)
	if Beyond(l.MountPitch, largeMountAngle, named) || Beyond(l.MountYaw, largeMountAngle, named) {
		i.Report(misaligned, degrees(l.MountPitch.Value), degrees(l.MountYaw.Value))
	}
	i.checkBiases(l)
	i.checkGyroScale(l.GyroScaleError)
}

var gyroScaleError = param.Constant{
	Name:        "gyro_scale_error",
	In:          func(c *nav.Calibration) *nav.Constant { return &c.GyroScaleError },
	Range:       0.5,
	Description: "Scale-factor error of the gyro: at 0.02, 2 % is taken off its reading. With a sigma over 0.03, a value of 0 stays until the motion proves it wrong.",
}

// refineGyroScale goes with a fitted imu.gyro_scale, which is a per cent or two off.
const refineGyroScale = "calibration.gyro_scale_error:=[0, 0.02]"

// Shares of the rate.
const (
	notableScaleError = 0.005 // a degree in a half turn
	wrongScaleError   = 0.1   // beyond any data sheet
)

var gyroScaleFar = &finding.Problem{
	Code:    "far-calibration",
	Level:   finding.Warning,
	Cause:   "its rate is estimated to read %.3g times the true one",
	Cure:    "check the range in its driver, or set SETTING",
	Holds:   finding.WhileRenewed,
	Delay:   20 * time.Second,
	Symptom: true,
}

var gyroScaleOff = &finding.Problem{
	Code:    "gyro-scale",
	Level:   finding.Info,
	Cause:   "its rate reads %.4g times the true one, which the filter compensates",
	Cure:    "calibrate it, or set SETTING",
	Delay:   10 * time.Second,
	Holds:   finding.WhileRenewed,
	Symptom: true,
}

func (i *imu) checkGyroScale(c nav.Constant) {
	c.Value -= i.set.config.Calibration.GyroScaleError.Value
	if !Proven(c, notableScaleError) {
		return
	}
	factor := math.Round((1-c.Value)*1e4) / 1e4
	setting := i.params.gyro.scaled("imu.gyro_scale", lie.Splat(factor))
	if Beyond(c, wrongScaleError, i.Reported(gyroScaleFar)) {
		i.ReportAll(gyroScaleFar, []string{setting, refineGyroScale}, 1/factor)
	} else {
		i.ReportWith(gyroScaleOff, setting, 1/factor)
	}
}

func (i *imu) checkBiases(l *nav.Learned) {
	named := i.Reported(largeBias)
	gyro := l.GyroBias.Norm()
	switch {
	case gyro > largeGyroBias && (named || l.GyroBiasSigma.Norm() < largeGyroBias/sigmasInLimit):
		size := fmt.Sprintf("%.1f°/s", degrees(gyro))
		// The sigma that is offered puts the bias two of them out.
		if gyro > 4*i.params.Model.GyroBiasSigma {
			i.ReportWith(largeGyroBiasAtStart, fmt.Sprintf("imu.gyro_bias_sigma:=%.2g", gyro/2), size)
		} else {
			i.Report(largeBias, size)
		}
	case Beyond(nav.Constant{Value: l.AccelBias.Z, Sigma: l.AccelBiasSigma.Z}, largeAccelBias, named):
		i.Report(largeBias, fmt.Sprintf("%.2f m/s² along gravity", l.AccelBias.Z))
	}
}

func (i *imu) reportReset(reset nav.Reset) {
	if reset.Cause == nav.Diverged {
		i.Report(realigned, degrees(reset.Size))
	}
}

func degrees(radians float64) float64 { return radians * 180 / math.Pi }
