package health

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/nav"
	"github.com/ct-eskf/ct_eskf/node/internal/finding"
	"github.com/ct-eskf/ct_eskf/node/internal/input"
	"github.com/ct-eskf/ct_eskf/node/internal/sensor"
)

const (
	shortestStreak = 3                // outcomes with one verdict; fewer may be chance
	longRejection  = 10 * time.Second // longer than wheels usually slip
	longFreeze     = 4 * time.Second  // longer than a coarse fix rounds to one value
	longMistiming  = 2 * time.Second  // longer than a backlog takes to drain
	fewestOutliers = 50               // fewer may be one bad stretch
	fewestLateRuns = 4                // fewer may be gaps of the IMU, or a backlog at the start
	outlierShare   = 0.05             // far more than a sound sensor has beyond the gate
	longestLatency = 1                // s; a greater age or offset is a wrong clock, and no latency
)

var (
	clockOffset = &finding.Problem{
		Code:  "clock-offset",
		Level: finding.Warning,
		Cause: "its stamps are %+.2f s off those of %s, so the two cannot be fused",
		Cure:  "synchronise the clocks, set SETTING, or set GROUP.stamps to arrival",
		Holds: whileItDisagrees,
	}
	clockStep = &finding.Problem{
		Code:  "clock-offset",
		Level: finding.Warning,
		Cause: "its clock has stepped, and its stamps are now %+.2f s off those of %s, so the two cannot be fused",
		Cure:  "set the clocks before the node starts, or set SETTING",
		Holds: whileItDisagrees,
	}
	persistentRejection = &finding.Problem{
		Code:    "rejected",
		Level:   finding.Warning,
		Cause:   "has disagreed with the other sensors for over %.0f s, and is not fused until it agrees",
		Cure:    "check its transform, units and sign",
		Symptom: true,
		Holds:   whileItDisagrees,
	}
	frozen = &finding.Problem{
		Code:  "frozen",
		Level: finding.Warning,
		Cause: "repeats one value while the vehicle moves, and is not fused while it does",
		Cure:  "restart the receiver or its driver, and check its cable",
		Holds: whileItDisagrees,
	}
	manyLate = &finding.Problem{
		Code:  "late-messages",
		Level: finding.Warning,
		Cause: "%.0f %% of its messages came over 2 s after their stamps, too late to be fused",
		Cure:  "check the link or the queue that they come through",
		Holds: finding.WhileRenewed,
		Delay: 10 * time.Second,
	}
	manyOutliers = &finding.Problem{
		Code:    "outliers",
		Level:   finding.Info,
		Cause:   "%.0f %% of its messages were rejected as outliers",
		Cure:    "check the covariance in its messages",
		Holds:   finding.WhileRenewed,
		Symptom: true,
	}
)

func whileItDisagrees(_ *finding.Finding, now finding.Evidence) bool { return now.Disagrees }

// checkFit names an aiding sensor whose measurements the filter keeps refusing.
func (m *Monitor) checkFit(s *sensor.Sensor) {
	outliers := float64(s.Rejected[string(input.Outlier)])
	if outliers > fewestOutliers && outliers > outlierShare*float64(s.Received) && !s.Reported(frozen) {
		s.Report(manyOutliers.Cured(s.Advice.Rejected), 100*outliers/float64(s.Received))
	}
	m.checkLateness(s)
	if s.Fit.Streak < shortestStreak || s.Repeats > 0 {
		return
	}
	verdict := s.Fit.Latest.Verdict
	lasted := s.LastArrival - s.Fit.Since
	ago := m.elapsed() - s.Fit.Since
	switch {
	case verdict == nav.TooOld || verdict == nav.TooNew:
		if lasted > longMistiming && m.imuRuns() && !s.Embedded() {
			m.reportClockOffset(s, ago)
		}
	case s.Fit.Latest.Fault == nav.Frozen:
		if lasted > longFreeze {
			s.Report(frozen.Cured(s.Advice.Frozen).Lasted(max(ago, s.Unchanged())))
		}
	case verdict == nav.Outlier && !s.ResetsFilter && lasted > longRejection:
		s.Report(persistentRejection.Cured(s.Advice.Rejected).Lasted(ago), longRejection.Seconds())
	}
}

// checkLateness names a sensor of which some messages keep coming too late. If all do, its clock is wrong.
func (m *Monitor) checkLateness(s *sensor.Sensor) {
	const leastShare, mostShare = 0.1, 0.9
	late := s.Fit.Late
	if late > leastShare && late < mostShare && s.Fit.LateRuns > fewestLateRuns && m.imuRuns() && !s.Reported(clockOffset) && !s.Embedded() {
		s.Report(manyLate, 100*late)
	}
}

// imuRuns reports whether the filter's time advances. If not, every other sensor seems to be ahead.
func (m *Monitor) imuRuns() bool {
	imu := m.config.IMU
	recent := m.elapsed()-imu.LastArrival < imu.Timeout
	return imu.Used > 0 && recent && !implausible(imu) && imu.Repeats == 0
}

func implausible(s *sensor.Sensor) bool { return s.Implausible != nil && s.Implausible() }

// reportClockOffset blames the clock that is further from the time of arrival, if the other is near it.
func (m *Monitor) reportClockOffset(s *sensor.Sensor, lasted time.Duration) {
	blamed, other := s, m.config.IMU
	age := math.Abs(s.Traffic.Age)
	if age < longestLatency && math.Abs(other.Traffic.Age) > age {
		blamed, other = other, blamed
	}
	offset := other.Traffic.Age - blamed.Traffic.Age
	switch {
	case math.Abs(offset) <= longestLatency:
	case blamed.Traffic.Stepped:
		blamed.ReportWith(clockStep.Lasted(lasted), blamed.ArrivalSetting(), offset, other.Topic) // no one offset fits before and after
	default:
		blamed.ReportWith(clockOffset.Lasted(lasted), blamed.OffsetSetting(offset), offset, other.Topic)
	}
}
