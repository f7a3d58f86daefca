package nav

import (
	"cmp"
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

// sample is an IMU reading, with what the readings up to it say.
type sample struct {
	time time.Duration
	ins.Reading
	smooth   ins.Reading // with the vibration filtered out
	integral integral
	noise    ins.Noise
	period   float64 // usual time between readings
	gap      float64 // seconds of readings missing before this one
	// Ten times a second, tick is the time since it was last set, and window and noise are new.
	tick   float64
	window window
}

// window sums up the last second or so.
type window struct {
	full       bool
	rate       lie.Vec3 // mean of the gyro over the tenth in the middle
	force      lie.Vec3 // mean of the accelerometer
	rateRange  float64  // how far the means of the tenths stray from their own mean
	forceRange float64
	vibration  float64 // RMS of the accelerometer's second difference, which smooth motion does not reach
}

const (
	tickSpacing                   = 0.095 // s; just under a tenth, so that jitter does not skip a sample
	windowTicks                   = 8
	gyroSmoothing, accelSmoothing = 0.05, 0.15 // s
	settling, periodMemory        = 10, 50     // readings
	gapPeriods, leastGap          = 4, 0.05    // a gap is longer than so many periods, and seconds
)

// imuMonitor describes each reading. What it finds does not depend on the measurements, so it is never rewound.
type imuMonitor struct {
	last        sample
	count       int
	period      float64
	gyro, accel noiseMeter
	tenths      [windowTicks]tenth
	ticks       int
	sum         tenth
	lastGap     time.Duration // when it ended
	change      lie.Vec3      // of the accelerometer in the last step
}

// tenth holds sums while it is being filled, and then means.
type tenth struct {
	ins.Reading
	square, count, duration float64
}

func (m *imuMonitor) describe(t time.Duration, r ins.Reading, config *Config) sample {
	s := sample{time: t, Reading: r, smooth: r, integral: m.last.integral, window: m.last.window, noise: m.last.noise}
	if m.count++; m.count == 1 {
		s.integral.attitude = lie.Identity()
	} else {
		dt := (t - m.last.time).Seconds()
		if m.count > settling && dt > max(gapPeriods*m.period, leastGap) {
			s.gap, m.lastGap = dt-m.period, t
		}
		s.integral.add(&m.last.Reading, &r, dt)
		m.period += (min(dt, 10*m.period+0.01) - m.period) / float64(min(m.count-1, periodMemory))
		// While there are few readings, this is their plain mean.
		follow := func(old, now lie.Vec3, seconds float64) lie.Vec3 {
			return old.Add(now.Sub(old).Scale(max(min(dt/seconds, 1), 1/float64(m.count))))
		}
		s.smooth = ins.Reading{Gyro: follow(m.last.smooth.Gyro, r.Gyro, gyroSmoothing), Accel: follow(m.last.smooth.Accel, r.Accel, accelSmoothing)}
		m.gyro.add(r.Gyro, m.period)
		m.accel.add(r.Accel, m.period)
		s.tick = m.collect(r, dt)
	}
	if s.tick > 0 || m.count == 1 {
		s.window, s.noise = m.window(), m.noise(config)
	}
	s.period = cmp.Or(m.period, 0.01)
	m.last = s
	return s
}

// collect returns the length of the tenth that the reading completes, or zero.
func (m *imuMonitor) collect(r ins.Reading, dt float64) float64 {
	sum, change := &m.sum, r.Accel.Sub(m.last.Accel)
	bend := change.Sub(m.change)
	m.change = change
	*sum = tenth{ins.Reading{Gyro: sum.Gyro.Add(r.Gyro), Accel: sum.Accel.Add(r.Accel)}, sum.square + bend.Dot(bend), sum.count + 1, sum.duration + dt}
	if sum.duration < tickSpacing {
		return 0
	}
	sum.Gyro, sum.Accel, sum.square = sum.Gyro.Scale(1/sum.count), sum.Accel.Scale(1/sum.count), sum.square/sum.count
	duration := sum.duration
	m.tenths[m.ticks%windowTicks], *sum = *sum, tenth{}
	m.ticks++
	return duration
}

func (m *imuMonitor) window() window {
	w := window{full: m.ticks >= windowTicks, rate: m.tenths[(m.ticks+windowTicks/2)%windowTicks].Gyro}
	var rate lie.Vec3
	var square float64
	for i := range m.tenths {
		t := &m.tenths[i]
		rate, w.force, square = rate.Add(t.Gyro.Scale(1.0/windowTicks)), w.force.Add(t.Accel.Scale(1.0/windowTicks)), square+t.square/windowTicks
	}
	for i := range m.tenths {
		w.rateRange = max(w.rateRange, m.tenths[i].Gyro.Sub(rate).Norm())
		w.forceRange = max(w.forceRange, m.tenths[i].Accel.Sub(w.force).Norm())
	}
	w.vibration = math.Sqrt(square)
	return w
}
