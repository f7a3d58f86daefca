package aiding

import "time"

// averagingSpan is the time over which fast odometry is averaged. Its errors are correlated over at
// least that long, so the mean keeps the covariance of one measurement.
const averagingSpan = 90 * time.Millisecond

// Averager makes means of one input's measurements.
type Averager struct {
	Mean  Measurement   // of those since the last complete one
	ended time.Duration // the time of the measurement that completed that
}

// Interrupts reports whether m does not belong with the mean, which must then be discarded.
func (a *Averager) Interrupts(m *Measurement) bool {
	since := m.Time - a.ended
	return a.Mean.Count > 0 && (since < 0 || since > 3*averagingSpan || a.Mean.Measured != m.Measured)
}

// Discard gives the mean up.
func (a *Averager) Discard() { a.Mean.Count = 0 }

// Add folds m into the mean. It reports true, with the mean in m, when that is complete.
func (a *Averager) Add(m *Measurement) bool {
	mean := &a.Mean
	if mean.Count == 0 {
		*mean = *m
	} else {
		mean.Count++
		mean.Repeat = mean.Repeat && m.Repeat
		share := 1 / float64(mean.Count)
		mean.Time += time.Duration(float64(m.Time-mean.Time) * share)
		mean.Value = mean.Value.Add(m.Value.Sub(mean.Value).Scale(share))
		mean.Covariance = mean.Covariance.Add(m.Covariance.Sub(mean.Covariance).Scale(share))
		mean.YawRate += (m.YawRate - mean.YawRate) * share
	}
	if since := m.Time - a.ended; since >= 0 && since < averagingSpan {
		return false
	}
	a.ended = m.Time
	*m = *mean
	a.Discard()
	return true
}
