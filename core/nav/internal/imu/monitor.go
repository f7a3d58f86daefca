// Package imu describes each IMU reading: its period, gaps, smoothed value, noise and steadiness.
// It sees the readings alone, so what it finds is never rewound. It imports no other part.
package imu

import (
	"cmp"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// Sample is a reading, with what the readings up to it say.
type Sample struct {
	Time time.Duration
	ins.Reading
	Smooth ins.Reading // with the vibration filtered out
	Noise  ins.Noise
	Warms  bool    // the accelerometer's bias walk was not given, so it may be faster than Noise says
	Period float64 // s; the usual time between readings
	Gap    float64 // s of readings missing before this one
	// ExtraNoise holds noise densities for this step alone, beyond Noise: for a gap, or a saturated gyro.
	ExtraNoise ins.Reading
	// A sample that is Synthetic holds only the share Known of a reading. The filter supplies the rest.
	Synthetic bool
	Known     float64
	// Repeated is the seconds for which the reading has stayed just the same, once that is too long for a live IMU in motion.
	Repeated float64
	// Ten times a second, Tick is the seconds since it was last set, and Window and Noise are new.
	Tick   float64
	Window Window

	integral integral
	unknown  ins.Reading // the ExtraNoise, if it is discarded
}

const (
	// Time constants in s, which pass a vehicle's manoeuvres and stop its engine's vibration.
	gyroSmoothing  = 0.05
	accelSmoothing = 0.15

	settlingReadings = 10   // before the period is known well enough to tell a gap
	periodMemory     = 50   // readings
	usualPeriod      = 0.01 // s, until one is measured

	// A gap is longer than both of these, which a driver's jitter is not.
	gapPeriods = 4
	leastGap   = 0.05 // s
)

// Monitor describes each reading.
type Monitor struct {
	Model     Model
	LastGap   time.Duration // when the latest gap ended
	Saturated int           // readings so far

	last        Sample
	count       int
	period      float64
	gyro, accel noiseMeter
	windows     windowMaker
	activity    lie.Vec3
	axes        [3]clipping
	repetition  repetition

	gyroSpikes, accelSpikes despiker
}

// Latest returns the time of the latest reading.
func (m *Monitor) Latest() time.Duration { return m.last.Time }

// Reading returns the latest reading.
func (m *Monitor) Reading() ins.Reading { return m.last.Reading }

// Misses reports whether readings are missing before one at a time.
func (m *Monitor) Misses(t time.Duration) bool {
	return m.count >= settlingReadings && (t-m.last.Time).Seconds() > max(gapPeriods*m.period, leastGap)
}

// Describe takes the next reading.
func (m *Monitor) Describe(t time.Duration, r ins.Reading) (s Sample) {
	missing := m.Misses(t)
	s.Time = t
	s.Reading = r
	s.Smooth = r
	s.Noise = m.last.Noise
	s.Window = m.last.Window
	s.integral = m.last.integral
	m.count++
	if m.count == 1 {
		s.integral.attitude = lie.Identity()
	} else {
		m.follow(&s, missing)
	}
	if s.Tick > 0 {
		m.noteActivity(&s)
	}
	if s.Tick > 0 || m.count == 1 {
		s.Window = m.windows.window()
		s.Noise = m.noise()
	}
	s.Period = cmp.Or(m.period, usualPeriod)
	s.Warms = m.Model.AccelBiasWalk == 0
	m.last = s
	return s
}

// follow fills in what depends on the step from the reading before.
func (m *Monitor) follow(s *Sample, missing bool) {
	dt := (s.Time - m.last.Time).Seconds()
	if missing {
		s.Gap = dt - m.period
		m.LastGap = s.Time
	}
	switch {
	case m.Model.Mend && missing:
		s.ExtraNoise = m.gapNoise(s.Gap)
	case m.Model.Mend:
		s.ExtraNoise.Gyro = m.saturationNoise()
		s.ExtraNoise.Accel = m.burstNoise()
		m.noteRepeats(s)
	}
	s.integral.add(&m.last.Reading, &s.Reading, dt)
	step := min(dt, 10*m.period+usualPeriod) // a gap must not pass for the period
	m.period += (step - m.period) / float64(min(m.count-1, periodMemory))
	s.Smooth.Gyro = m.lowPass(m.last.Smooth.Gyro, s.Gyro, dt/gyroSmoothing)
	// The older readings are turned with the body, or gravity would lag as it rocks, and pass for an acceleration.
	turned := s.integral.attitude.ApplyT(m.last.integral.attitude.Apply(m.last.Smooth.Accel))
	s.Smooth.Accel = m.lowPass(turned, s.Accel, dt/accelSmoothing)
	if s.Repeated == 0 {
		m.gyro.add(s.Gyro, m.period)
		m.accel.add(s.Accel, m.period)
	}
	s.Tick = m.windows.add(s.Reading, s.Accel.Sub(m.last.Accel), min(dt, max(step, GapStep.Seconds())))
}

// lowPass gives the plain mean while there are few readings.
func (m *Monitor) lowPass(old, now lie.Vec3, share float64) lie.Vec3 {
	share = max(min(share, 1), 1/float64(m.count))
	return old.Add(now.Sub(old).Scale(share))
}

// Force returns the specific force in a smoothed reading, for an estimate of the biases.
func Force(smooth *ins.Reading, x *ins.State) lie.Vec3 {
	return smooth.Accel.Add(x.GyroBias.Cross(smooth.Accel).Scale(accelSmoothing)).Sub(x.AccelBias)
}

// Seconds returns the duration of so many seconds.
func Seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// Degraded reports whether the step to the sample is less sure than the IMU's noise says.
func (s *Sample) Degraded() bool { return s.Synthetic || s.Gap > 0 || s.ExtraNoise != ins.Reading{} }
