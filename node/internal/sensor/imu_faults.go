package sensor

import "github.com/ct-eskf/ct_eskf/node/internal/finding"

var (
	saturated = &finding.Problem{
		Code:  "gyro-saturated",
		Level: finding.Warning,
		Cause: "the gyro saturated in a fast turn, so the attitude is less certain until other sensors correct it",
		Cure:  "set a wider range in its driver",
		Holds: finding.ForAMinute,
	}
	spikes = &finding.Problem{
		Code:  "imu-spikes",
		Level: finding.Info,
		Cause: "has spikes: single samples differ sharply from their neighbours, and are filtered out",
		Cure:  "check its bus and its cable, and that nothing knocks against it",
	}
	bursts = &finding.Problem{
		Code:  "imu-bursts",
		Level: finding.Warning,
		Cause: "has bursts: runs of samples jump far out of line, for example to full scale, and are filtered out",
		Cure:  "check its bus, its cable and its driver's checksums",
		Holds: finding.ForAMinute,
	}
	frozenIMU = &finding.Problem{
		Code:  "imu-frozen",
		Level: finding.Warning,
		Cause: "repeats one sample while the vehicle moves, so the estimate uses only the other sensors, and is less accurate",
		Cure:  "restart its driver, and check its cable",
		Holds: finding.WhileRenewed,
	}
	gyroBiasChanged = &finding.Problem{
		Code:    "gyro-bias-changed",
		Level:   finding.Warning,
		Cause:   "the gyro's bias has stepped or drifts fast, so the filter estimates it again",
		Cure:    "let it warm up before driving, and turn off any automatic zeroing in its driver",
		Symptom: true,
		Holds:   finding.ForAMinute,
	}
	accelBiasChanged = &finding.Problem{
		Code:    "accel-bias-changed",
		Level:   finding.Warning,
		Cause:   "the accelerometer's bias has stepped, as when vibration makes it clip, so the filter estimates it again",
		Cure:    "set a wider range in its driver, or mount it on dampers",
		Symptom: true,
		Holds:   finding.ForAMinute,
	}
)

// checkFaults names the faults that the filter has met since the last call.
func (i *imu) checkFaults() {
	const fewestSpikes = 3 // fewer may be kerbs
	faults := i.filter.IMUFaults()
	if faults.Saturated > i.faults.Saturated {
		i.Report(saturated)
	}
	if i.faults.Spikes == 0 {
		i.spiked = i.clock.Elapsed()
	}
	if faults.Spikes >= fewestSpikes && !i.Reported(spikes) {
		i.Report(spikes.Lasted(i.clock.Elapsed() - i.spiked))
	}
	if faults.Bursts > i.faults.Bursts {
		i.Report(bursts)
	}
	if faults.Frozen {
		i.Report(frozenIMU)
	}
	if faults.GyroBiasChanges > i.faults.GyroBiasChanges {
		i.Report(gyroBiasChanged)
	}
	if faults.AccelBiasChanges > i.faults.AccelBiasChanges {
		i.Report(accelBiasChanged)
	}
	if width := i.deadZone.width(); width > 0 && !i.Reported(gyroDeadZone) {
		i.Report(gyroDeadZone, degrees(width))
	}
	i.faults = faults
}
