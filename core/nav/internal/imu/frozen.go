package imu

import (
	"math"
	"time"
)

// repetition knows an IMU that repeats all six values, for longer than it ever has by chance.
type repetition struct {
	since   time.Duration // the latest change
	longest time.Duration // of the runs that have ended and were not too long
	changes int
}

// add returns the seconds for which a reading has been repeated, once that is too long, and otherwise zero.
func (r *repetition) add(t time.Duration, repeats bool) float64 {
	const (
		shortest = 250 * time.Millisecond // a driver may publish faster than it reads
		margin   = 3                      // times the longest run
	)
	run := t - r.since
	tooLong := r.changes > stepMemory && run > max(shortest, margin*r.longest)
	switch {
	case !repeats:
		if !tooLong && r.changes > 0 {
			r.longest = max(r.longest, run)
		}
		r.since = t
		r.changes++
	case tooLong:
		return run.Seconds()
	}
	return 0
}

// noteRepeats marks a sample of an IMU that may be frozen. A simulator with no noise repeats itself rightly.
func (m *Monitor) noteRepeats(s *Sample) {
	seconds := m.repetition.add(s.Time, s.Reading == m.last.Reading)
	if seconds == 0 || !m.axes[2].noisy() {
		return
	}
	m.LastGap = s.Time
	s.Repeated = seconds
	s.unknown = m.gapNoise(seconds)
	// A vehicle's tilt is bounded, however long it goes unmeasured.
	level := math.Exp(-seconds / LongestGap.Seconds())
	s.unknown.Gyro.X *= level
	s.unknown.Gyro.Y *= level
}

// Discard turns a sample that is Repeated into a synthetic one.
func (s *Sample) Discard() {
	s.Synthetic = true
	s.Known = math.Exp(-s.Repeated / rockingTime)
	s.Reading = scaled(s.Reading, s.Known)
	s.ExtraNoise = s.unknown
	s.Window = Window{}
}
