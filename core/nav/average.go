package nav

import "time"

// averagingSpan is the time over which fast odometry is averaged. Its errors are correlated over at
// least that long, so the mean keeps the covariance of one measurement.
const averagingSpan = 90 * time.Millisecond

// average folds e into its source's running mean. It reports true, with the mean in e, when that is complete.
func (n *Navigator) average(e *entry) bool {
	mean := &n.averages[e.Source]
	// Between means, due holds the time of the measurement that ended the last one.
	since := e.Time - mean.due
	if mean.count > 0 && (since < 0 || since > 3*averagingSpan || mean.Measured != e.Measured) {
		n.report(mean, Outcome{Verdict: TooOld})
		mean.count = 0
	}
	due, share := mean.due, 1/float64(mean.count+1)
	if mean.count == 0 {
		*mean = *e
		mean.due = due
	} else {
		mean.count++
		mean.Time += time.Duration(float64(e.Time-mean.Time) * share)
		mean.Value = mean.Value.Add(e.Value.Sub(mean.Value).Scale(share))
		mean.Covariance = mean.Covariance.Add(e.Covariance.Sub(mean.Covariance).Scale(share))
		mean.YawRate += (e.YawRate - mean.YawRate) * share
	}
	if since >= 0 && since < averagingSpan {
		return false
	}
	*e, *mean = *mean, entry{due: e.Time}
	return true
}
