package sensor

import (
	"fmt"
	"math"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
)

// Each is about the default sigma at the start, or more.
const (
	largeMountAngle = 3 * math.Pi / 180 // rad
	largeGyroBias   = math.Pi / 180     // rad/s
	largeAccelBias  = 0.18              // m/s²
)

var (
	misaligned = &finding.Problem{
		Code:  "misaligned",
		Level: finding.Info,
		Cause: "is turned %.1f° in pitch and %.1f° in yaw from what TF says, which is being allowed for",
		Cure:  "correct its transform",
	}
	largeBias = &finding.Problem{
		Code:  "large-bias",
		Level: finding.Info,
		Cause: "has a bias of %s, which is being allowed for",
		Cure:  "calibrate it",
	}
	saturated = &finding.Problem{
		Code:  "gyro-saturated",
		Level: finding.Warning,
		Cause: "the vehicle turned faster than the gyro can measure, so the attitude is less certain until it is found again",
		Cure:  "set a wider range in its driver",
		Holds: finding.ForAMinute,
	}
	spikes = &finding.Problem{
		Code:  "imu-spikes",
		Level: finding.Info,
		Cause: "single samples lie far from their neighbours, and are taken out",
		Cure:  "check its bus and its cable, and that nothing knocks against it",
	}
	realigned = &finding.Problem{
		Code:  "realigned",
		Level: finding.Warning,
		Cause: "the estimate kept missing the measurements, so it was found afresh; its attitude was %.0f° off",
		Cure:  "check the IMU's transform and units, and any heading or initial.rpy that is given",
		Holds: finding.ForAMinute,
	}
)

// checkLearned names what the filter has found to be far from nominal in the IMU.
func (i *imu) checkLearned(l *nav.Learned) {
	i.checkFaults()
	turned := SurelyBeyond(l.MountPitch, largeMountAngle) || SurelyBeyond(l.MountYaw, largeMountAngle)
	if turned && !i.Reported(misaligned) {
		i.Report(misaligned, degrees(l.MountPitch.Value), degrees(l.MountYaw.Value))
	}
	gyroBiased := l.GyroBias.Norm() > largeGyroBias && l.GyroBiasSigma.Norm() < largeGyroBias/sigmasInLimit
	accelBiased := SurelyBeyond(nav.Constant{Value: l.AccelBias.Z, Sigma: l.AccelBiasSigma.Z}, largeAccelBias)
	switch {
	case i.Reported(largeBias):
	case gyroBiased:
		i.Report(largeBias, fmt.Sprintf("%.1f°/s", degrees(l.GyroBias.Norm())))
	case accelBiased:
		i.Report(largeBias, fmt.Sprintf("%.2f m/s² along gravity", l.AccelBias.Z))
	}
}

func (i *imu) checkFaults() {
	const fewestSpikes = 3 // fewer may be kerbs
	faults := i.filter.IMUFaults()
	if faults.Saturated > i.faults.Saturated {
		i.Report(saturated)
	}
	if faults.Spikes >= fewestSpikes && !i.Reported(spikes) {
		i.Report(spikes)
	}
	i.faults = faults
}

func (i *imu) reportReset(reset nav.Reset) {
	if reset.Cause == nav.Diverged {
		i.Report(realigned, degrees(reset.Size))
	}
}

func degrees(radians float64) float64 { return radians * 180 / math.Pi }
