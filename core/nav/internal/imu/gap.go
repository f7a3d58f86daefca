package imu

import (
	"math"
	"time"

	"github.com/ct-eskf/ct_eskf/core/ins"
	"github.com/ct-eskf/ct_eskf/core/lie"
)

const (
	// GapStep is the spacing of the synthetic samples in a gap: one tick.
	GapStep = 100 * time.Millisecond
	// LongestGap is the longest that is filled. By then a vehicle may be doing anything.
	LongestGap = 10 * time.Second
	// LongestStep is the seconds over which two readings can be integrated.
	LongestStep = 1.0
)

// How a vehicle's motion changes, as Gauss-Markov processes.
const (
	manoeuvreTime = 3.0 // s for which a turn or a braking lasts
	rockingTime   = 0.5 // s for which a roll or a pitch rate lasts

	leastYawRate      = 0.15 // rad/s; any vehicle may begin to turn
	leastTiltRate     = 0.02 // rad/s; a car on a good road
	usualAcceleration = 1.5  // m/s²
	activityMemory    = 60.0 // s over which the vehicle's own rates are averaged
)

// Synthesise returns a sample for a time in the gap after the latest reading. It holds what the reading
// before the gap still says, and the one after it, if that is known.
func (m *Monitor) Synthesise(t, previous time.Duration, after *Sample) Sample {
	m.LastGap = max(m.LastGap, t)
	s := Sample{Time: t, Noise: m.last.Noise, Period: m.last.Period, Tick: (t - previous).Seconds(), Synthetic: true}
	s.Gap = (t - m.last.Time).Seconds()
	s.Known = math.Exp(-s.Gap / manoeuvreTime)
	s.Reading = scaled(m.last.Smooth, s.Known)
	s.ExtraNoise = m.gapNoise(s.Gap)
	if after == nil {
		return s
	}
	// These weights are those of a Gauss-Markov bridge, written so that they cannot overflow.
	near := s.Known
	far := math.Exp(-(after.Time - t).Seconds() / manoeuvreTime)
	both := 1 - near*near*far*far
	a, b := scaled(m.last.Smooth, near*(1-far*far)/both), scaled(after.Reading, far*(1-near*near)/both)
	s.Reading = ins.Reading{Gyro: a.Gyro.Add(b.Gyro), Accel: a.Accel.Add(b.Accel)}
	s.Known = (near*(1-far*far) + far*(1-near*near)) / both
	return s
}

func scaled(r ins.Reading, factor float64) ins.Reading {
	return ins.Reading{Gyro: r.Gyro.Scale(factor), Accel: r.Accel.Scale(factor)}
}

// gapNoise returns the densities at which the unknown motion adds error, some seconds into a gap.
func (m *Monitor) gapNoise(seconds float64) ins.Reading {
	density := func(sigma, lasts float64) float64 {
		return sigma * math.Sqrt(2*lasts) * (1 - math.Exp(-seconds/lasts))
	}
	rate := m.activity.Sqrt()
	return ins.Reading{
		Gyro: lie.Vec3{
			X: density(max(rate.X, leastTiltRate), rockingTime),
			Y: density(max(rate.Y, leastTiltRate), rockingTime),
			Z: density(max(rate.Z, leastYawRate), manoeuvreTime),
		},
		Accel: lie.Splat(density(usualAcceleration, manoeuvreTime)),
	}
}

// noteActivity keeps the mean square of the vehicle's rates.
func (m *Monitor) noteActivity(s *Sample) {
	share := min(max(s.Tick/activityMemory, 1/float64(m.windows.count)), 1)
	m.activity = m.activity.Add(s.Smooth.Gyro.Times(s.Smooth.Gyro).Sub(m.activity).Scale(share))
}
