package warmstart

import (
	"math"

	"github.com/ct-eskf/ct_eskf/core/nav/internal/imu"
)

// stillGyro notices a turn with no filter, and so with no idea of the bias.
type stillGyro struct {
	received bool
	rate     float64 // about the vertical, at first
	turned   float64 // rad
}

func (s *stillGyro) hasTurned(now *imu.Sample) bool {
	const (
		sigmas    = 6    // of a tick's noise, and of the first one's
		warmUp    = 0.01 // rad/s by which the bias may change
		leastTurn = 0.02 // rad
	)
	w := &now.Window
	if !w.Full {
		return false
	}
	rate := w.Rate.Dot(w.Force) / w.Force.Norm()
	if !s.received {
		s.received, s.rate = true, rate
	}
	if change := rate - s.rate; math.Abs(change) > warmUp+sigmas*now.Noise.Gyro.Z/math.Sqrt(now.Tick) {
		s.turned += change * now.Tick
	}
	return math.Abs(s.turned) > leastTurn
}
